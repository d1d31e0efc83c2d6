import { Matrix } from 'ml-matrix';
import { inverseRoot, isFiniteMatrix, leastSquares, symmetrised } from '../base/linear-algebra.js';
import type { CovarianceType } from '../model/spec.js';
import type { RowMoments } from '../model/terms/gmm.js';
import type { Workspace } from '../runtime/workspace.js';

export interface CovarianceOptions {
  /** Default: `robust`. */
  readonly type: CovarianceType | undefined;
  readonly clusters: Int32Array | undefined;
  /** Whether to take each moment's mean out first. */
  readonly centred: boolean;
}

function centre(values: Float64Array): Float64Array {
  let sum = 0;
  for (let row = 0; row < values.length; row++) sum += values[row];
  for (let row = 0; row < values.length; row++) values[row] -= sum / values.length;
  return values;
}

function sumWithin(clusters: Int32Array, values: Float64Array): Float64Array {
  const sums = new Float64Array(clusters.reduce((most, code) => Math.max(most, code)) + 1);
  for (let row = 0; row < values.length; row++) sums[clusters[row]] += values[row];
  return sums;
}

/** A′A, where column m of A is `column(m)`, which is copied at once. */
function crossProducts(workspace: Workspace, count: number, column: (m: number) => Float64Array): Matrix {
  return workspace.temporarily((arena) => {
    const columns = Array.from({ length: count }, (_, m) => arena.floatsFrom(column(m)));
    const sums = new Matrix(count, count);
    for (let m = 0; m < count; m++) {
      for (let n = 0; n <= m; n++) {
        const sum = workspace.dense.dot(columns[m].byteOffset, columns[n].byteOffset, columns[m].length);
        sums.set(m, n, sum).set(n, m, sum);
      }
    }
    return sums;
  });
}

/** S = Σ m m′ over rows or clusters, for the blocks' stacked moments m. Unadjusted, each block of S is cov(e, e′) Q′Q. */
export function momentCovariance(
  workspace: Workspace,
  blocks: readonly RowMoments[],
  { type, clusters, centred }: CovarianceOptions,
): Matrix {
  const moments = blocks.flatMap(({ basis, errors }, block) =>
    basis.map((instrument) => ({ instrument, errors, block })),
  );
  const rows = blocks[0].errors.length;
  if (type === 'unadjusted') {
    const errors = crossProducts(workspace, blocks.length, (block) => centre(blocks[block].errors.slice())).div(rows);
    const owners = moments.map(({ block }) => block);
    return crossProducts(workspace, moments.length, (m) => moments[m].instrument).mul(errors.selection(owners, owners));
  }
  const moment = new Float64Array(rows);
  return crossProducts(workspace, moments.length, (m) => {
    const { instrument, errors } = moments[m];
    for (let row = 0; row < rows; row++) moment[row] = instrument[row] * errors[row];
    if (centred) centre(moment);
    return type === 'clustered' && clusters ? sumWithin(clusters, moment) : moment;
  });
}

/** B S B′ with B = (G′WG)⁻¹G′W and W = R′R, or undefined where G does not have full rank. */
function sandwich(jacobian: Matrix, weightRoot: Matrix, s: Matrix): Matrix | undefined {
  const bread = isFiniteMatrix(jacobian) ? leastSquares(weightRoot.mmul(jacobian), weightRoot) : undefined;
  return bread && symmetrised(bread.mmul(s).mmul(bread.transpose()));
}

/** (G′WG)⁻¹ with W = R′R, which is the covariance if W is efficient. Undefined where G does not have full rank. */
export function efficientCovariance(jacobian: Matrix, weightRoot: Matrix): Matrix | undefined {
  const identity = Matrix.eye(weightRoot.rows);
  return sandwich(weightRoot.mmul(jacobian), identity, identity);
}

/** The sandwich. Unadjusted errors take W = S⁻¹, which makes it (G′S⁻¹G)⁻¹. */
export function parameterCovariance(
  type: CovarianceType | undefined,
  jacobian: Matrix,
  weightRoot: Matrix,
  s: Matrix,
): Matrix | undefined {
  const root = type === 'unadjusted' ? inverseRoot(s) : weightRoot;
  return root && sandwich(jacobian, root, s);
}
