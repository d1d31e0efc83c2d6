import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { listNames } from '../../data/wording.js';

/** Returns a copy of a column less the fixed effects. */
export type Absorber = (column: Float64Array) => Float64Array;

function demean(column: Float64Array, codes: Int32Array, sizes: Float64Array): Float64Array {
  const means = new Float64Array(sizes.length);
  for (let row = 0; row < codes.length; row++) means[codes[row]] += column[row];
  for (let level = 0; level < sizes.length; level++) means[level] /= sizes[level];
  const within = new Float64Array(codes.length);
  for (let row = 0; row < codes.length; row++) within[row] = column[row] - means[codes[row]];
  return within;
}

/** For columns whose rows are `inputRows` of the table. */
export function buildAbsorber(effects: readonly string[], frame: Frame, inputRows: Int32Array): Absorber {
  if (effects.length === 0) return (column) => column.slice();
  if (effects.length > 1) {
    throw new InputError(
      `absorb names ${listNames(effects)}, but only one effect can be absorbed. ` +
        'Absorb the one with the most levels, and put the others in the linear formula, inside C().',
    );
  }
  const labels = frame.labels(effects[0]);
  const codes = inputRows.map((row) => labels.codes[row]);
  const sizes = new Float64Array(labels.levels.length);
  for (let row = 0; row < codes.length; row++) sizes[codes[row]]++;
  return (column) => demean(column, codes, sizes);
}
