import type { Problem } from '../model/problem.js';
import { tasteScales } from '../model/geometry.js';

/** The spec's starting values. Where it gives none, tastes vary enough to move utility by ½: never 0, which is stationary. */
export function startingTastes(problem: Problem): Float64Array {
  const scales = tasteScales(problem);
  return Float64Array.from(problem.tastes, ({ start, lower, upper }, p) =>
    Math.min(upper, Math.max(lower, start ?? scales[p] / 2)),
  );
}
