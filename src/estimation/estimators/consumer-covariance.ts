// With 𝓗 the Hessian of L in (θ, δ), R = (𝓗 + KK′)⁻¹ and V the covariance of ξ, the estimates (θ, δ) have the variance
// R + R·K(K′VK − I)K′·R. β = Bδ also carries B·ξ, whose covariance with them is −R·K·K′VB′.
import { Matrix } from 'ml-matrix';
import { dot, inverseRoot, symmetrised } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import type { ConsumerProgram } from '../../model/consumer-program.js';
import type { Problem } from '../../model/problem.js';
import { DeltaCurvature } from '../../model/terms/delta-curvature.js';
import { momentCovariance } from '../covariance.js';

function products(left: readonly Float64Array[], right: readonly Float64Array[]): Matrix {
  const matrix = new Matrix(left.length, right.length);
  left.forEach((a, i) => right.forEach((b, j) => matrix.set(i, j, dot(a, b))));
  return matrix;
}

/** ∂²L/∂δ∂θ, a column for each parameter. */
function crossColumns({ markets, rowCount }: Problem, { likelihood, theta }: ConsumerProgram): Float64Array[] {
  return Array.from({ length: theta.size }, (_, p) => {
    const column = new Float64Array(rowCount);
    markets.forEach(({ first, size }, market) => {
      for (let j = 0; j < size; j++)
        column[first + j] = likelihood.kernels.blocks[market].deltaTheta[j * theta.size + p];
    });
    return column;
  });
}

/** R between the targets θ, Bδ and K′δ, in that order. Undefined unless the Hessian is positive definite. */
function inverseInformation(
  problem: Problem,
  model: ConsumerProgram,
  rows: readonly Float64Array[],
): Matrix | undefined {
  const { likelihood, theta, k } = model;
  const packed = likelihood.thetaTheta();
  const curvature = new DeltaCurvature(model.program.workspace, problem, k);
  curvature.factor(likelihood.kernels.blocks);
  const cross = crossColumns(problem, model);
  const tangents = cross.map((column) => curvature.solve(column).map((value) => -value));
  const result = new Matrix(theta.size + rows.length, theta.size + rows.length);
  if (rows.length > 0)
    result.setSubMatrix(
      products(
        rows,
        rows.map((row) => curvature.solve(row)),
      ),
      theta.size,
      theta.size,
    );
  if (theta.size === 0) return result;
  const profile = products(cross, tangents);
  for (let p = 0; p < theta.size; p++)
    for (let q = 0; q < theta.size; q++)
      profile.set(p, q, profile.get(p, q) + packed[triangle(Math.max(p, q)) + Math.min(p, q)]);
  const moves = new Matrix([...Matrix.eye(theta.size).to2DArray(), ...products(rows, tangents).to2DArray()]);
  const half = inverseRoot(profile)?.mmul(moves.transpose());
  return half && result.add(half.transpose().mmul(half));
}

/** Of θ and β. */
export function consumerCovariance(problem: Problem, model: ConsumerProgram, xi: Float64Array): Matrix | undefined {
  const { theta, beta, k } = model;
  const rows = [...beta.rows, ...k];
  const r = inverseInformation(problem, model, rows);
  if (!r) return undefined;
  const reported = [...Array(theta.size + beta.rows.length).keys()];
  const covariance = r.selection(reported, reported);
  // The estimates' response to B·ξ and to K′ξ.
  const response = new Matrix(reported.length, rows.length);
  beta.rows.forEach((_, index) => response.set(theta.size + index, index, 1));
  if (k.length > 0) {
    const throughPenalty = r.selection(
      reported,
      k.map((_, m) => reported.length + m),
    );
    response.setSubMatrix(Matrix.mul(throughPenalty, -1), 0, beta.rows.length);
    covariance.sub(throughPenalty.mmul(throughPenalty.transpose()));
  }
  const options = { type: problem.standardErrors, clusters: problem.clusters, centred: false };
  const variance = momentCovariance(model.program.workspace, [{ basis: rows, errors: xi }], options);
  return symmetrised(covariance.add(response.mmul(variance).mmul(response.transpose())));
}
