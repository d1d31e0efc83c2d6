import { Matrix } from 'ml-matrix';
import { isFiniteMatrix, leastSquares, symmetrised } from '../base/linear-algebra.js';
import type { Workspace } from '../runtime/workspace.js';

/** S = Σ m m′ over rows, where m = (the row of the instruments' basis) × error, less its mean if `centred`. */
export function momentCovariance(
  workspace: Workspace,
  basis: readonly Float64Array[],
  errors: Float64Array,
  centred: boolean,
): Matrix {
  const count = basis.length;
  const rows = errors.length;
  return workspace.temporarily((arena) => {
    const moments = arena.floats(rows * count);
    basis.forEach((instrument, m) => {
      let mean = 0;
      if (centred) for (let row = 0; row < rows; row++) mean += (instrument[row] * errors[row]) / rows;
      for (let row = 0; row < rows; row++) moments[row * count + m] = instrument[row] * errors[row] - mean;
    });
    const sums = arena.floats(count * count);
    workspace.dense.multiplyAdd(
      sums.byteOffset,
      count,
      moments.byteOffset,
      1,
      count,
      moments.byteOffset,
      count,
      count,
      count,
      rows,
      1,
    );
    return Matrix.from1DArray(count, count, sums);
  });
}

/** B S B′ with B = (G′WG)⁻¹G′W and W = R′R, or undefined where G does not have full rank. */
export function sandwich(jacobian: Matrix, weightRoot: Matrix, s: Matrix): Matrix | undefined {
  const bread = isFiniteMatrix(jacobian) ? leastSquares(weightRoot.mmul(jacobian), weightRoot) : undefined;
  return bread && symmetrised(bread.mmul(s).mmul(bread.transpose()));
}
