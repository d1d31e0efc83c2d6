import { dot } from '../../base/linear-algebra.js';
import { Arena } from '../../runtime/arena.js';
import type { DenseKernels } from '../../runtime/workspace.js';

/** A = QR, with Q by columns and R by rows. */
export interface Orthonormal {
  readonly basis: Float64Array[];
  readonly triangle: Float64Array[];
}

/** The first column that is a combination of earlier ones, and those. There are none if it is zero. */
export interface Dependence {
  readonly column: number;
  readonly on: readonly number[];
}

/** A column is dependent if less than this fraction of its length is new. */
const RANK_TOLERANCE = 1e-10;

export function norm(column: Float64Array): number {
  return Math.sqrt(dot(column, column));
}

/** Takes the basis out of `rest`, records how much in R's next column, and returns the length left. All in the arena. */
function projectOut(
  dense: DenseKernels,
  { byteOffset: rest, length }: Float64Array,
  { basis, triangle }: Orthonormal,
): number {
  basis.forEach(({ byteOffset: column }, k) => {
    const product = dense.dot(rest, column, length);
    triangle[k][basis.length] += product;
    dense.addMultiple(rest, -product, column, length);
  });
  return Math.sqrt(dense.dot(rest, rest, length));
}

/** Solves R c = r for the next column's coefficients on the earlier ones, and keeps those that matter. */
function explain(columns: readonly Float64Array[], { basis, triangle }: Orthonormal): Dependence {
  const column = basis.length;
  const weights = new Float64Array(column);
  for (let k = column - 1; k >= 0; k--) {
    weights[k] = (triangle[k][column] - dot(weights, triangle[k])) / triangle[k][k];
  }
  const least = 1e-7 * norm(columns[column]);
  return { column, on: [...weights.keys()].filter((k) => Math.abs(weights[k]) * norm(columns[k]) > least) };
}

/**
 * Modified Gram–Schmidt, with a second pass where the first cancels much of a column (Daniel, Gragg, Kaufman and
 * Stewart, 1976). `noise` is the length below which each column is only rounding error.
 */
export function orthonormalise(columns: readonly Float64Array[], noise: readonly number[]): Orthonormal | Dependence {
  const factors: Orthonormal = { basis: [], triangle: columns.map(() => new Float64Array(columns.length)) };
  const arena = Arena.acquire();
  const dense = arena.kernels<DenseKernels>();
  try {
    for (let k = 0; k < columns.length; k++) {
      const rest = arena.floatsFrom(columns[k]);
      const length = Math.sqrt(dense.dot(rest.byteOffset, rest.byteOffset, rest.length));
      if (length <= noise[k]) return { column: k, on: [] };
      let left = projectOut(dense, rest, factors);
      if (left < Math.SQRT1_2 * length) left = projectOut(dense, rest, factors);
      if (left <= Math.max(RANK_TOLERANCE * length, noise[k])) return explain(columns, factors);
      dense.setMultiple(rest.byteOffset, 1 / left, rest.byteOffset, rest.length);
      factors.triangle[k][k] = left;
      factors.basis.push(rest);
    }
    return { ...factors, basis: factors.basis.map((column) => column.slice()) };
  } finally {
    arena.release();
  }
}
