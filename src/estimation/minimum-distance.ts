// Nevo's (2000) second step: with effects d = Xβ + error and V = Var(d), β = (X′V⁻¹X)⁻¹X′V⁻¹d.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { apply, dot, inverseRoot, leastSquares } from '../base/linear-algebra.js';
import type { Characteristics } from '../model/build/characteristics.js';
import { sum } from '../model/build/groups.js';
import type { Problem } from '../model/problem.js';
import { absorbedEffects } from './effect-covariance.js';
import type { EstimationResult, Labelled, MinimumDistance } from './result.js';
import { atEstimates } from './revisit.js';
import type { Settings } from './settings.js';

function centred(values: Float64Array): Float64Array {
  const mean = sum(values) / values.length;
  return values.map((value) => value - mean);
}

function byLabel(labels: readonly string[], values: ArrayLike<number>): Labelled {
  return Object.fromEntries(labels.map((label, k) => [label, values[k]]));
}

function regress(
  values: Float64Array,
  covariance: Matrix,
  { names, columns, levels }: Characteristics,
): MinimumDistance {
  const root = inverseRoot(covariance);
  const x = new Matrix(columns).transpose();
  const projector = root && leastSquares(root.mmul(x), root);
  if (!root || !projector) {
    throw new ComputationError(
      'Minimum distance has no weights: the covariance of the absorbed effects is singular. ' +
        'Clustered errors need more clusters than effects; otherwise use robust ones.',
    );
  }
  const beta = apply(projector, values);
  const residuals = apply(x, beta).map((fitted, level) => values[level] - fitted);
  const square = (vector: Float64Array): number => dot(vector, vector);
  const variances = projector.mmul(covariance).mmul(projector.transpose()).diag();
  return {
    beta: byLabel(names, beta),
    standardErrors: byLabel(names, variances.map(Math.sqrt)),
    rSquared: 1 - square(centred(residuals)) / square(centred(values)),
    weightedRSquared: 1 - square(apply(root, residuals)) / square(apply(root, centred(values))),
    effects: byLabel(levels, values),
    effectStandardErrors: byLabel(levels, covariance.diag().map(Math.sqrt)),
  };
}

export function minimumDistance(
  problem: Problem,
  settings: Settings,
  result: Omit<EstimationResult, 'seconds'>,
  characteristics: Characteristics,
): MinimumDistance {
  if (!result.converged && result.status !== 'evaluated')
    throw new ComputationError(`Minimum distance needs estimates, and this fit did not converge (${result.status}).`);
  const { values, covariance } = atEstimates(problem, settings, result, (model) =>
    absorbedEffects(problem, model, result.steps.length),
  );
  return regress(values, covariance, characteristics);
}
