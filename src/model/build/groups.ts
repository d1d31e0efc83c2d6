import type { Labels } from '../../data/column.js';

/** Group g is `rows[starts[g]]` to `rows[starts[g + 1] − 1]`, in the table's order. */
export interface Groups {
  readonly ids: readonly string[];
  readonly starts: Int32Array;
  readonly rows: Int32Array;
}

/** A counting sort by label. */
export function groupRows({ codes, levels }: Labels): Groups {
  const starts = new Int32Array(levels.length + 1);
  for (let row = 0; row < codes.length; row++) starts[codes[row] + 1]++;
  for (let group = 0; group < levels.length; group++) starts[group + 1] += starts[group];
  const next = starts.slice();
  const rows = new Int32Array(codes.length);
  for (let row = 0; row < codes.length; row++) rows[next[codes[row]]++] = row;
  return { ids: levels, starts, rows };
}

export function rowsOf({ starts, rows }: Groups, group: number): Int32Array {
  return rows.subarray(starts[group], starts[group + 1]);
}

/** A copy of these rows. */
export function gather(values: Float64Array, rows: Int32Array): Float64Array {
  const gathered = new Float64Array(rows.length);
  for (let index = 0; index < rows.length; index++) gathered[index] = values[rows[index]];
  return gathered;
}

export function sum(values: Float64Array): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}
