import { estimate, readSpec } from '../../src/index.js';
import { expectClose, referencePath } from './reference.js';

export const nevoSpec = () => readSpec(referencePath('specs', 'nevo.json'));

/** Compares a fit with all that a reference case expects of it. */
export function expectReference(fit, expected, relative) {
  const { objective, beta, sigma, pi, gradient, standard_errors, delta_first5, xi_first5, first_step } = expected;
  const wanted = {
    objective,
    beta,
    sigma,
    pi,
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
