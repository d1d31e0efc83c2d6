/** A fixed effect: each row's level, and each level's number of rows. */
export interface Effect {
  readonly codes: Int32Array;
  readonly sizes: Float64Array;
}

function demean(column: Float64Array, { codes, sizes }: Effect): void {
  const means = new Float64Array(sizes.length);
  for (let row = 0; row < codes.length; row++) means[codes[row]] += column[row];
  for (let level = 0; level < sizes.length; level++) means[level] /= sizes[level];
  for (let row = 0; row < codes.length; row++) column[row] -= means[codes[row]];
}

/** A copy of the column less the fixed effects. */
export function absorb(effects: readonly Effect[], column: Float64Array): Float64Array {
  const within = column.slice();
  for (const effect of effects) demean(within, effect);
  return within;
}
