import type { Pattern } from './pattern.js';

/** A sparse matrix as triplets. A symmetric one holds its lower triangle, and a pattern has no values. */
export interface SparseMatrix extends Pattern {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly symmetric: boolean;
  readonly values?: Float64Array;
}

/** A stable counting sort of `order` by keys below `limit`. */
function sortBy(order: Int32Array, keys: Int32Array, limit: number): Int32Array {
  const next = new Int32Array(limit + 1);
  for (let k = 0; k < keys.length; k++) next[keys[k] + 1]++;
  for (let key = 0; key < limit; key++) next[key + 1] += next[key];
  const sorted = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) sorted[next[keys[order[k]]]++] = order[k];
  return sorted;
}

/** The same matrix with its entries by row, then by column, and those at one place added up. */
export function canonical(matrix: SparseMatrix): SparseMatrix {
  const positions = matrix.rows.map((_, k) => k);
  const order = sortBy(sortBy(positions, matrix.columns, matrix.columnCount), matrix.rows, matrix.rowCount);
  const [rows, columns] = [new Int32Array(order.length), new Int32Array(order.length)];
  const values = matrix.values && new Float64Array(order.length);
  let last = -1;
  for (const k of order) {
    if (last < 0 || rows[last] !== matrix.rows[k] || columns[last] !== matrix.columns[k]) {
      rows[++last] = matrix.rows[k];
      columns[last] = matrix.columns[k];
    }
    if (values && matrix.values) values[last] += matrix.values[k];
  }
  const used = [0, last + 1];
  return {
    ...matrix,
    rows: rows.subarray(...used),
    columns: columns.subarray(...used),
    values: values?.subarray(...used),
  };
}

function joined<Values extends Int32Array | Float64Array>(out: Values, first: Values, second: Values): Values {
  out.set(first);
  out.set(second, first.length);
  return out;
}

/** The symmetric matrix [H J′; J 0]. */
export function kktMatrix(hessian: SparseMatrix, jacobian: SparseMatrix): SparseMatrix {
  const size = hessian.rowCount + jacobian.rowCount;
  const count = hessian.rows.length + jacobian.rows.length;
  const shifted = jacobian.rows.map((row) => row + hessian.rowCount);
  return {
    rowCount: size,
    columnCount: size,
    symmetric: true,
    rows: joined<Int32Array>(new Int32Array(count), hessian.rows, shifted),
    columns: joined<Int32Array>(new Int32Array(count), hessian.columns, jacobian.columns),
    values:
      hessian.values &&
      jacobian.values &&
      joined<Float64Array>(new Float64Array(count), hessian.values, jacobian.values),
  };
}
