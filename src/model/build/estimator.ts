import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { listNames } from '../../data/wording.js';
import { absorb } from '../absorb.js';
import type { Problem } from '../problem.js';
import { type EstimatorName, estimatorName, type ModelSpec, usesConsumers } from '../spec.js';
import type { Tables } from './agent-products.js';
import { buildConsumers } from './consumers.js';
import { gather } from './groups.js';
import type { Interactions } from './interactions.js';
import { checkedCustomEstimator } from './user-terms.js';

const DRAWS_WITHOUT_DEMOGRAPHICS = 10_000;

const GMM_ONLY = [
  'micro',
  'extraMoments',
  'covarianceInstruments',
  'weightingMatrix',
  'centreMoments',
  'resampleDraws',
] as const;

const CONSUMERS_ONLY = ['consumers', 'marketSize', 'consumerIntegration'] as const;

/** The keys that an estimator has no use for. */
function refusedKeys(estimator: EstimatorName): (keyof ModelSpec)[] {
  if (estimator === 'gmm') return [...CONSUMERS_ONLY, 'divergence'];
  if (estimator === 'el') return [...CONSUMERS_ONLY, ...GMM_ONLY];
  if (estimator === 'custom') return [...CONSUMERS_ONLY, ...GMM_ONLY, 'divergence', 'weighting', 'standardErrors'];
  const likelihoods = [...GMM_ONLY, 'divergence', 'costs', 'nesting', 'rho', 'weighting'] as const;
  return estimator === 'ml'
    ? [...likelihoods, ...CONSUMERS_ONLY, 'standardErrors']
    : [...likelihoods, 'agentProducts', 'beta'];
}

/** Refuses the keys that the estimator would ignore. */
export function checkEstimatorKeys(spec: ModelSpec): void {
  const estimator = estimatorName(spec);
  const idle: string[] = refusedKeys(estimator).filter((key) => spec[key] !== undefined);
  if (usesConsumers(spec) && spec.bounds?.beta) idle.push('bounds.beta');
  // The likelihood's probabilities are never kept.
  if (usesConsumers(spec) && estimator !== 'share-constraint' && spec.memory) idle.push('memory');
  if (idle.length > 0)
    throw new InputError(
      `The estimator "${estimator}" does not take ${listNames(idle)}. Remove that, or choose another estimator.`,
    );
  const { weighting = 'robust', standardErrors = weighting } = spec;
  if (estimator !== 'el' || (weighting !== 'unadjusted' && standardErrors === weighting)) return;
  throw new InputError(
    'The estimator "el" weighs rows or clusters, and its standard errors follow. Set "weighting" to "robust" or "clustered", and leave out "standardErrors".',
  );
}

/** The one endogenous column, less the absorbed effects. */
function instrumented({ endogenous, demand, inputRows }: Problem, products: Frame): Float64Array {
  if (endogenous.length === 1) return absorb(demand.effects, gather(products.numbers(endogenous[0]), inputRows));
  throw new InputError(
    `The estimator "ml" has one price equation, so it needs one endogenous column, not ${endogenous.length}. Set "endogenous", or use "gmm".`,
  );
}

/** With a sample of consumers, agents that have no draws get seeded ones, and mixed logit's agents are its consumers. */
export function withDefaultAgents(spec: ModelSpec, tables: Tables): { spec: ModelSpec; tables: Tables } {
  if (!usesConsumers(spec) || (spec.random ?? spec.interactions) === undefined) return { spec, tables };
  const agents =
    tables.agents ??
    (spec.estimator === 'mixed-logit' && spec.demographics !== undefined ? tables.consumers : undefined);
  const drawn = spec.integration ?? spec.nodes ?? agents?.names().find((name) => /^nodes[\s_]*\d+$/i.test(name));
  const size = spec.demographics === undefined ? DRAWS_WITHOUT_DEMOGRAPHICS : undefined;
  return {
    spec: drawn || spec.random === undefined ? spec : { ...spec, integration: { rule: 'monte-carlo', size } },
    tables: { ...tables, agents },
  };
}

function checkZeroShares({ shares, demand, inputRows }: Problem, products: Frame): void {
  const row = shares.indexOf(0);
  if (row < 0 || demand.basis.length > demand.within.length) return;
  throw new InputError(
    `${products.place(inputRows[row], 'shares')}: the share is 0, which "cler" accepts only with more instruments than regressors. Add instruments.`,
  );
}

/** The problem with what its estimator needs. */
export function withEstimator(spec: ModelSpec, tables: Tables, problem: Problem, interactions?: Interactions): Problem {
  const estimator = estimatorName(spec);
  if (estimator === 'cler') checkZeroShares(problem, tables.products);
  return {
    ...problem,
    estimator,
    custom: checkedCustomEstimator(spec),
    divergence: spec.divergence,
    instrumented: estimator === 'ml' ? instrumented(problem, tables.products) : undefined,
    consumers: usesConsumers(spec) ? buildConsumers(spec, tables, problem, interactions) : undefined,
  };
}
