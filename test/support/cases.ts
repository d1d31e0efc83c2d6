import { estimate, readSpec, readTable } from '../../src/index.js';
import { expectClose, referencePath } from './reference.js';

export const nevoSpec = () => readSpec(referencePath('specs', 'nevo.json'));

/** Compares a fit with all that a reference case expects of it. */
export function expectReference(fit, expected, relative) {
  const {
    objective,
    beta,
    sigma,
    pi,
    rho,
    gamma,
    omega_first5,
    costs_first5,
    clipped_costs,
    gradient,
    standard_errors,
    delta_first5,
    xi_first5,
    first_step,
    micro_values,
  } = expected;
  if (micro_values)
    expectClose(Object.fromEntries(fit.micro.map(({ name, fitted }) => [name, fitted])), micro_values, relative);
  const wanted = {
    objective,
    beta,
    sigma,
    pi,
    rho,
    gamma,
    omega: omega_first5,
    costs: costs_first5,
    clippedCosts: clipped_costs,
    gradient,
    standardErrors: standard_errors,
    delta: delta_first5,
    xi: xi_first5,
    steps: first_step && [first_step],
  };
  expectClose(fit, Object.fromEntries(Object.entries(wanted).filter(([, value]) => value !== undefined)), relative);
}

export async function estimateNevo(changes = {}) {
  return estimate({ ...(await nevoSpec()), ...changes });
}

const term = (label) => (/[/*-]/.test(label) ? `I(${label})` : label);
const formulaOf = (labels) =>
  labels && [labels.includes('1') ? '1' : '0', ...labels.filter((label) => label !== '1').map(term)].join(' + ');

/** Each of the reference's micro moments is a mean within a group. */
function microOf({ observations, moments }) {
  const ratio = ({ name, observed, numerator, denominator }) => {
    const mean = Object.entries(numerator).filter(([side, column]) => column !== denominator[side]);
    return { name, observed, mean: Object.fromEntries(mean), given: denominator };
  };
  return { datasets: { survey: { observations } }, moments: moments.map(ratio) };
}

/** The spec of a reference case. */
export async function referenceSpec({ data, model }) {
  const { gmm, costs, instruments, start, parameters } = model;
  const { sigma, pi, rho } = start ?? parameters;
  const floors =
    model.bounds?.sigma_diagonal && Object.keys(sigma).map((label) => [label, model.bounds.sigma_diagonal]);
  return {
    products: await readTable(referencePath('data', data.products)),
    agents: data.agents && (await readTable(referencePath('data', data.agents))),
    ...{
      linear: formulaOf(model.linear),
      random: formulaOf(model.nonlinear),
      demographics: formulaOf(model.demographics),
    },
    ...{
      absorb: model.absorb,
      instruments: instruments.demand.excluded,
      nodes: model.integration?.nodes,
      sigma,
      pi,
      rho,
    },
    distributions: model.lognormal && Object.fromEntries(model.lognormal.map((label) => [label, 'lognormal'])),
    micro: model.micro && microOf(model.micro),
    nesting: model.nesting?.column,
    ...{ costs: formulaOf(costs?.terms), costsType: costs?.type, costsBounds: costs?.bounds ?? undefined },
    bounds: floors && { sigma: Object.fromEntries(floors) },
    steps: start ? gmm.steps : 0,
    ...{
      updateWeightsAtStart: gmm.update_weights_at_start,
      weighting: gmm.updated_weights,
      standardErrors: gmm.standard_errors,
    },
  };
}
