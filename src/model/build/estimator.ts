import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { listNames } from '../../data/wording.js';
import { absorb } from '../absorb.js';
import type { Problem } from '../problem.js';
import type { EstimatorName, ModelSpec } from '../spec.js';
import { gather } from './groups.js';

const GMM_ONLY = ['micro', 'covarianceInstruments', 'weightingMatrix', 'centreMoments', 'resampleDraws'] as const;

/** The keys that each estimator has no use for. */
const REFUSED: Readonly<Record<EstimatorName, readonly (keyof ModelSpec)[]>> = {
  gmm: ['divergence'],
  el: GMM_ONLY,
  ml: [...GMM_ONLY, 'divergence', 'costs', 'nesting', 'rho', 'weighting', 'standardErrors'],
};

function checkKeys(spec: ModelSpec, estimator: EstimatorName): void {
  const idle = REFUSED[estimator].filter((key) => spec[key] !== undefined);
  if (idle.length > 0) throw new InputError(`The estimator "${estimator}" does not take ${listNames(idle)}. Remove that, or choose another estimator.`);
  const { weighting = 'robust', standardErrors = weighting } = spec;
  if (estimator !== 'el' || (weighting !== 'unadjusted' && standardErrors === weighting)) return;
  throw new InputError(
    'The estimator "el" weighs rows or clusters, and its standard errors follow. Set "weighting" to "robust" or "clustered", and leave out "standardErrors".',
  );
}

/** The one endogenous column, less the absorbed effects. */
function instrumented({ endogenous, demand, inputRows }: Problem, products: Frame): Float64Array {
  if (endogenous.length === 1) return absorb(demand.effects, gather(products.numbers(endogenous[0]), inputRows));
  throw new InputError(`The estimator "ml" has one price equation, so it needs one endogenous column, not ${endogenous.length}. Set "endogenous", or use "gmm".`);
}

/** The problem with what its estimator needs. Refuses the keys that the estimator would ignore. */
export function withEstimator(spec: ModelSpec, products: Frame, problem: Problem): Problem {
  const { estimator = 'gmm', divergence } = spec;
  checkKeys(spec, estimator);
  return { ...problem, estimator, divergence, instrumented: estimator === 'ml' ? instrumented(problem, products) : undefined };
}
