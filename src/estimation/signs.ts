import { largestMagnitude } from '../base/linear-algebra.js';
import type { SearchProgram } from '../model/equations.js';
import type { Problem } from '../model/problem.js';

const UNCHANGED = 1e-11;

/** The entries of each column of Σ that has a negative diagonal, and whose negative the bounds allow. */
function negativeColumns({ tastes }: Problem, { theta: { values, lower, upper } }: SearchProgram): number[][] {
  return tastes
    .filter(({ diagonal }, entry) => diagonal && values[entry] < 0)
    .map(({ trait }) => [...tastes.keys()].filter((p) => tastes[p].kind === 'sigma' && tastes[p].trait === trait))
    .filter((column) => column.every((p) => -values[p] >= lower[p] && -values[p] <= upper[p]));
}

function flip({ program, theta }: SearchProgram, column: readonly number[]): void {
  for (const p of column) theta.values[p] = -theta.values[p];
  program.changed();
}

/**
 * Under symmetric draws a column of Σ and its negative are the same model. Flips each column with a negative diagonal
 * if the constraints still hold, which is the test of symmetry. The point must be feasible.
 */
export function preferPositiveDiagonal(problem: Problem, model: SearchProgram): void {
  for (const column of negativeColumns(problem, model)) {
    flip(model, column);
    model.program.evaluate();
    if (!model.program.constraints.every((group) => largestMagnitude(group.values) <= UNCHANGED)) flip(model, column);
  }
}

/** Flips those columns whatever the draws. True if there were any; the point then needs restoring. */
export function forcePositiveDiagonal(problem: Problem, model: SearchProgram): boolean {
  const columns = negativeColumns(problem, model);
  for (const column of columns) flip(model, column);
  return columns.length > 0;
}
