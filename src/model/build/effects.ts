import type { Frame } from '../../data/frame.js';
import type { Effect } from '../absorb.js';

/** For columns whose rows are `inputRows` of the table. */
export function buildEffects(effects: readonly string[], frame: Frame, inputRows: Int32Array): Effect[] {
  return effects.map((name) => {
    const labels = frame.labels(name);
    const codes = inputRows.map((row) => labels.codes[row]);
    const sizes = new Float64Array(labels.levels.length);
    for (let row = 0; row < codes.length; row++) sizes[codes[row]]++;
    return { codes, sizes };
  });
}
