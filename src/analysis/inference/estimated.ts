import { InputError } from '../../base/errors.js';
import { quote } from '../../data/wording.js';
import type { EstimationResult } from '../../estimation/result.js';
import type { Settings } from '../../estimation/settings.js';
import { linearEquations, nonlinearParameters, type Problem } from '../../model/problem.js';

/** A model and its estimates. */
export interface Estimated {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly result: EstimationResult;
}

export function requireGmm(result: EstimationResult & { readonly estimator?: string }, what: string): void {
  const { estimator = 'gmm' } = result;
  if (estimator === 'gmm') return;
  throw new InputError(
    `${what} applies to GMM alone, and this fit's estimator is ${quote(estimator)}. Estimate by GMM.`,
  );
}

export function requireOptimum({ converged, status }: EstimationResult, what: string): void {
  if (converged) return;
  throw new InputError(`${what} needs converged estimates, but the fit's status is ${quote(status)}. Estimate again.`);
}

/** Why the last W does not estimate the inverse of the moments' covariance, with the remedy; or undefined if it does. */
function inefficiency({ weights, steps, standardErrorType = 'robust' }: EstimationResult): string | undefined {
  if (!weights) return 'the fit was saved without its weights. Estimate again.';
  if (steps.length < 2) return 'W was not computed from a first step\'s estimates. Estimate with "steps": 2.';
  if (weights.type === standardErrorType || standardErrorType === 'unadjusted') return undefined;
  if (weights.type === 'clustered' && standardErrorType === 'robust') return undefined;
  return `W is ${weights.type} while the errors are ${standardErrorType}. Set "weighting" to ${quote(standardErrorType)}.`;
}

/** Under any other W the objective and its gradient are not chi-squared. */
export function requireEfficientWeights(result: EstimationResult, what: string): void {
  const reason = inefficiency(result);
  if (reason) throw new InputError(`${what} is chi-squared only under an efficient weighting matrix, but ${reason}`);
}

/** The positions, among `parameterNames`, of those that equal bounds do not fix. */
export function freeParameters(problem: Problem): number[] {
  const free = [
    ...nonlinearParameters(problem).map(({ lower, upper }) => lower < upper),
    ...linearEquations(problem).flatMap(({ lower, upper }) => Array.from(lower, (least, k) => least < upper[k])),
  ];
  return [...free.keys()].filter((p) => free[p]);
}
