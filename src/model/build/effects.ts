import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { listNames } from '../../data/wording.js';
import type { Effect } from '../absorb.js';

/** For columns whose rows are `inputRows` of the table. */
export function buildEffects(effects: readonly string[], frame: Frame, inputRows: Int32Array): Effect[] {
  if (effects.length === 0) return [];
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
  return [{ codes, sizes }];
}
