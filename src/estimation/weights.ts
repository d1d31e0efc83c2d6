import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { inverseRoot } from '../base/linear-algebra.js';
import type { CompactProgram, GmmProgram } from '../model/compact.js';
import type { Problem } from '../model/problem.js';
import { type CovarianceOptions, momentCovariance, parameterCovariance } from './covariance.js';

/** Var(g) at the current point. Moments that sum over rows come first; each other group is a block of its own. */
function varianceOfMoments({ program, gmm }: GmmProgram, options: CovarianceOptions): Matrix {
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
  return variance;
}

/** G = ∂g/∂(θ, β, γ) at the current, feasible point. */
function momentJacobian({ gmm, reduction }: CompactProgram): Matrix {
  return new Matrix(gmm.groups.flatMap(({ moments }) => reduction.derivativesOf(moments).to2DArray()));
}

/** Of the free variables, or undefined where the moments do not identify them. */
export function gmmCovariance(problem: Problem, model: CompactProgram): Matrix | undefined {
  const variance = varianceOfMoments(model, {
    type: problem.standardErrors,
    clusters: problem.clusters,
    centred: false,
  });
  return parameterCovariance(problem.standardErrors, momentJacobian(model), model.gmm.weightRoot, variance);
}

/** Sets W to the inverse of the centred moments' covariance at the current point, and concentrates β out again. */
export function updateWeights(problem: Problem, model: GmmProgram): void {
  const { program, gmm } = model;
  const root = inverseRoot(
    varianceOfMoments(model, { type: problem.weighting, clusters: problem.clusters, centred: true }),
  );
  if (!root) {
    throw new ComputationError(
      'The covariance of the moments is singular, so the weighting matrix cannot be updated. Use fewer instruments, or set steps to 1.',
    );
  }
  gmm.setWeightRoot(root);
  program.restore();
}
