import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { inverseRoot, leastSquares } from '../base/linear-algebra.js';
import type { CompactProgram, GmmProgram } from '../model/compact.js';
import { rowMoments, userMoments, userWeights, weightRootOf } from '../model/moment-units.js';
import type { Problem } from '../model/problem.js';
import type { Reduction } from '../model/program/reduction.js';
import type { MomentGroup } from '../model/terms/gmm.js';
import { type CovarianceOptions, efficientCovariance, momentCovariance, parameterCovariance } from './covariance.js';
import type { EstimationResult } from './result.js';
import { simulationVariance } from './simulation-error.js';

/** Var(g) at the current point. Moments that sum over rows come first; each other group is a block of its own. */
function varianceOfMoments(problem: Problem, model: GmmProgram, options: CovarianceOptions): Matrix {
  const { program, gmm } = model;
  const byRow = momentCovariance(
    program.workspace,
    gmm.groups.flatMap((group) => group.byRow?.() ?? []),
    options,
  );
  const variance = new Matrix(gmm.size, gmm.size);
  let corner = 0;
  for (const block of [byRow, ...gmm.groups.flatMap((group) => group.ownCovariance?.() ?? [])]) {
    if (block.rows > 0) variance.setSubMatrix(block, corner, corner);
    corner += block.rows;
  }
  return problem.resampling ? variance.add(simulationVariance(problem, problem.resampling, model)) : variance;
}

/** G = ∂g/∂(θ, β, γ) at the current, feasible point. */
export function momentJacobian(groups: readonly MomentGroup[], reduction: Reduction): Matrix {
  return new Matrix(groups.flatMap(({ moments }) => reduction.derivativesOf(moments).to2DArray()));
}

/** Of the free variables, or undefined where the moments do not identify them. `step` is GMM's, from 1. */
export function gmmCovariance(problem: Problem, model: CompactProgram, step = 1): Matrix | undefined {
  // A later step's W already estimates S⁻¹.
  if (problem.standardErrors === 'unadjusted' && step > 1)
    return efficientCovariance(momentJacobian(model.gmm.groups, model.reduction), model.gmm.weightRoot);
  const variance = varianceOfMoments(problem, model, {
    type: problem.standardErrors,
    clusters: problem.clusters,
    centred: false,
  });
  return parameterCovariance(
    problem.standardErrors,
    momentJacobian(model.gmm.groups, model.reduction),
    model.gmm.weightRoot,
    variance,
  );
}

/** B of the sandwich: to first order, the error in the free variables is −B·g. */
export function gmmInfluence(problem: Problem, model: CompactProgram, step: number): Matrix | undefined {
  const root =
    problem.standardErrors === 'unadjusted' && step <= 1
      ? inverseRoot(varianceOfMoments(problem, model, { type: 'unadjusted', clusters: undefined, centred: false }))
      : model.gmm.weightRoot;
  return root && leastSquares(root.mmul(momentJacobian(model.gmm.groups, model.reduction)), root);
}

/** Sets the user's W, if there is one. Call it before moving to a start. */
export function setGivenWeights(problem: Problem, { gmm }: GmmProgram): void {
  if (problem.weightingMatrix) gmm.setWeightRoot(weightRootOf(problem, problem.weightingMatrix));
}

/** Sets W to the inverse of the moments' covariance at the current point, and concentrates β out again. */
export function updateWeights(problem: Problem, model: GmmProgram): void {
  const { program, gmm } = model;
  const root = inverseRoot(
    varianceOfMoments(problem, model, {
      type: problem.weighting,
      clusters: problem.clusters,
      centred: problem.centreMoments ?? true,
    }),
  );
  if (!root) {
    throw new ComputationError(
      'The covariance of the moments is singular, so the weighting matrix cannot be updated. Use fewer instruments, or set steps to 1.',
    );
  }
  gmm.setWeightRoot(root);
  program.restoreFrom(gmm);
}

/** The current W and moments in the user's units, and where W came from. */
export function describeWeights(
  problem: Problem,
  { gmm }: GmmProgram,
  updated: boolean,
): Pick<EstimationResult, 'weights' | 'weightingMatrix' | 'moments'> {
  const micro = gmm.groups.flatMap((group) =>
    group.byRow ? [] : Array.from(group.moments.values, (_, m) => `micro[${group.moments.label(m)}]`),
  );
  const first = problem.weightingMatrix ? 'given' : '2sls';
  return {
    weights: {
      type: updated ? (problem.weighting ?? 'robust') : first,
      centred: updated && (problem.weighting === 'unadjusted' || (problem.centreMoments ?? true)),
      resamples: problem.resampling?.count ?? 0,
    },
    weightingMatrix: userWeights(problem, gmm.weightRoot),
    moments: {
      labels: [...rowMoments(problem).map(({ label }) => label), ...micro],
      values: userMoments(problem, gmm.moments()),
    },
  };
}
