import { InputError } from '../../base/errors.js';
import { quote, suggest } from '../../data/wording.js';
import type { Bounds } from '../spec.js';

/** Lower and upper bounds for the free parameters `labels`. `find` gives the index that a user's label means, or −1. */
export function resolveBounds(
  kind: string,
  bounds: Bounds | undefined,
  labels: readonly string[],
  find: (label: string) => number,
): { lower: Float64Array; upper: Float64Array } {
  const lower = new Float64Array(labels.length).fill(-Infinity);
  const upper = new Float64Array(labels.length).fill(Infinity);
  const bounded = new Set<number>();
  for (const [label, [low, high]] of Object.entries(bounds ?? {})) {
    const index = find(label);
    const where = `bounds.${kind}: ${quote(label)}`;
    if (index < 0) throw new InputError(`${where} is not a free parameter. ${suggest(label, labels)}`);
    if (bounded.has(index)) throw new InputError(`${where} is given twice. Keep one.`);
    bounded.add(index);
    lower[index] = low ?? -Infinity;
    upper[index] = high ?? Infinity;
    if (lower[index] > upper[index] || lower[index] === Infinity || upper[index] === -Infinity) {
      throw new InputError(
        `${where} has no value between ${low} and ${high}. Write [lower, upper], with null for no bound.`,
      );
    }
  }
  return { lower, upper };
}
