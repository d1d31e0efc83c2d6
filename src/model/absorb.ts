import { ComputationError } from '../base/errors.js';
import { dot } from '../base/linear-algebra.js';

/** A fixed effect: each row's level, and each level's number of rows. */
export interface Effect {
  readonly codes: Int32Array;
  readonly sizes: Float64Array;
}

/** What is left of a column is rounding error, below this fraction of its length. */
const VANISHED = 1e-15;
/** A direction that keeps less than this fraction of its length is one in which the effects are redundant. */
const REDUNDANT = 1e-11;

/** The column's mean at each level. */
export function levelMeans(column: Float64Array, { codes, sizes }: Effect): Float64Array {
  const means = new Float64Array(sizes.length);
  for (let row = 0; row < codes.length; row++) means[codes[row]] += column[row];
  for (let level = 0; level < sizes.length; level++) means[level] /= sizes[level];
  return means;
}

function demean(column: Float64Array, effect: Effect): void {
  const { codes } = effect;
  const means = levelMeans(column, effect);
  for (let row = 0; row < codes.length; row++) column[row] -= means[codes[row]];
}

/** Σ size × value², over all levels of all effects. */
function weightedSquare(effects: readonly Effect[], values: readonly Float64Array[]): number {
  let sum = 0;
  effects.forEach(({ sizes }, e) => {
    for (let level = 0; level < sizes.length; level++) sum += sizes[level] * values[e][level] ** 2;
  });
  return sum;
}

/** Sets each row to the sum of its levels' values. */
function spread(effects: readonly Effect[], values: readonly Float64Array[], rows: Float64Array): void {
  rows.fill(0);
  effects.forEach(({ codes }, e) => {
    const ofLevel = values[e];
    for (let row = 0; row < rows.length; row++) rows[row] += ofLevel[codes[row]];
  });
}

/**
 * Takes `others` out of a residual from which `exact` is already out: conjugate gradients on the least-squares problem,
 * preconditioned by the levels' sizes. A chain of n levels takes about n iterations, where alternating projections take n².
 */
function projectOut(residual: Float64Array, exact: Effect, others: readonly Effect[], limit: number): void {
  // A level's mean carries rounding error that grows with its number of rows.
  const tolerance = Number.EPSILON * (20 + Math.sqrt(residual.length));
  const floor = VANISHED ** 2 * dot(residual, residual);
  const directions = others.map(({ sizes }) => new Float64Array(sizes.length));
  const step = new Float64Array(residual.length);
  for (let iteration = 0, previous = Infinity; iteration <= limit; iteration++) {
    const means = others.map((effect) => levelMeans(residual, effect));
    const [explained, left] = [weightedSquare(others, means), dot(residual, residual)];
    if (!(explained > tolerance ** 2 * left && left > floor)) return;
    const carried = explained / previous;
    directions.forEach((direction, e) => {
      for (let level = 0; level < direction.length; level++)
        direction[level] = means[e][level] + carried * direction[level];
    });
    previous = explained;
    spread(others, directions, step);
    demean(step, exact);
    const square = dot(step, step);
    if (square <= REDUNDANT ** 2 * weightedSquare(others, directions)) return;
    const length = dot(residual, step) / square;
    for (let row = 0; row < step.length; row++) residual[row] -= length * step[row];
    demean(residual, exact);
  }
  throw new ComputationError(
    `The fixed effects could not be absorbed in ${limit} iterations: too few rows connect their levels. ` +
      'Absorb fewer effects, or put the one with the fewest levels in the formula, inside C().',
  );
}

/** A copy of the column less its projection on the fixed effects. */
export function absorb(effects: readonly Effect[], column: Float64Array, maxIterations?: number): Float64Array {
  const within = column.slice();
  if (effects.length === 0) return within;
  const [finest, ...others] = effects.toSorted((a, b) => b.sizes.length - a.sizes.length);
  demean(within, finest);
  if (others.length === 0) return within;
  // A second pass removes the rounding error of a large mean.
  demean(within, finest);
  const levels = others.reduce((sum, { sizes }) => sum + sizes.length, 0);
  projectOut(within, finest, others, maxIterations ?? 1000 + 10 * levels);
  return within;
}
