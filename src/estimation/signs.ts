import { largestMagnitude } from '../base/linear-algebra.js';
import type { SearchProgram } from '../model/equations.js';
import type { Problem } from '../model/problem.js';

const UNCHANGED = 1e-11;

/**
 * Under symmetric draws a column of Σ and its negative are the same model. Flips each column with a negative diagonal
 * entry if the bounds allow it and the constraints still hold, which is the test of symmetry. The point must be feasible.
 */
export function preferPositiveDiagonal({ tastes }: Problem, { program, theta }: SearchProgram): void {
  const { values, lower, upper } = theta;
  tastes.forEach(({ diagonal, trait }, entry) => {
    if (!diagonal || values[entry] >= 0) return;
    const column = [...tastes.keys()].filter((p) => tastes[p].kind === 'sigma' && tastes[p].trait === trait);
    if (column.some((p) => -values[p] < lower[p] || -values[p] > upper[p])) return;
    const flip = (): void => {
      for (const p of column) values[p] = -values[p];
      program.changed();
    };
    flip();
    program.evaluate();
    if (!program.constraints.every((group) => largestMagnitude(group.values) <= UNCHANGED)) flip();
  });
}
