import { Matrix } from 'ml-matrix';
import { isFiniteMatrix, leastSquares, symmetrised } from '../base/linear-algebra.js';
import { addressOf, type Workspace } from '../runtime/workspace.js';

function fillMoment(out: Float64Array, instrument: Float64Array, errors: Float64Array, centred: boolean): void {
  let sum = 0;
  for (let row = 0; row < out.length; row++) sum += out[row] = instrument[row] * errors[row];
  if (centred) for (let row = 0; row < out.length; row++) out[row] -= sum / out.length;
}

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
    basis.forEach((instrument, m) =>
      fillMoment(moments.subarray(m * rows, (m + 1) * rows), instrument, errors, centred),
    );
    const sums = new Matrix(count, count);
    for (let m = 0; m < count; m++) {
      for (let n = 0; n <= m; n++) {
        const sum = workspace.dense.dot(addressOf(moments, m * rows), addressOf(moments, n * rows), rows);
        sums.set(m, n, sum).set(n, m, sum);
      }
    }
    return sums;
  });
}

/** B S B′ with B = (G′WG)⁻¹G′W and W = R′R, or undefined where G does not have full rank. */
export function sandwich(jacobian: Matrix, weightRoot: Matrix, s: Matrix): Matrix | undefined {
  const bread = isFiniteMatrix(jacobian) ? leastSquares(weightRoot.mmul(jacobian), weightRoot) : undefined;
  return bread && symmetrised(bread.mmul(s).mmul(bread.transpose()));
}
