import { Random } from '../base/random.js';
import { tasteScales } from '../model/geometry.js';
import type { Problem } from '../model/problem.js';

/** Keeps the starts' random numbers apart from those of the draws. */
const STREAM = 101;

/** The value, or else its mirror image in the bound that it breaks, or else the middle of the range. */
function within(value: number, lower: number, upper: number): number {
  const candidates = [value, 2 * lower - value, 2 * upper - value];
  return candidates.find((candidate) => candidate >= lower && candidate <= upper && Number.isFinite(candidate)) ?? (lower + upper) / 2;
}

/** The spec's starting values. Where it gives none, tastes vary enough to move utility by ½: never 0, which is stationary. */
export function startingTastes(problem: Problem): Float64Array {
  const scales = tasteScales(problem);
  return Float64Array.from(problem.tastes, ({ start, lower, upper }, p) => start ?? within(scales[p] / 2, lower, upper));
}

/** Start 0 is the spec's. In the others each entry is multiplied by a random factor between −1 and 3. */
export function seededStart(problem: Problem, seed: number, index: number): Float64Array {
  const first = startingTastes(problem);
  if (index === 0) return first;
  const scales = tasteScales(problem);
  const random = new Random(seed, STREAM, index);
  return first.map((value, p) => within((value || scales[p] / 2) * random.between(-1, 3), problem.tastes[p].lower, problem.tastes[p].upper));
}
