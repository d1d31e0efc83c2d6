// The convergence check trusts a term's gradient, so a wrong one would pass a point that is no optimum.
import { ComputationError, InputError } from '../base/errors.js';
import { largestMagnitude } from '../base/linear-algebra.js';
import { quote } from '../data/wording.js';
import type { UserFunction } from '../model/terms/user-terms.js';
import { compareDerivatives, type Mismatch } from '../solvers/derivative-check.js';

const MAX_SHOWN = 3;

/** In the user's own variables, near the current point. Undefined if the function is not finite there. */
function mismatchesOf(term: UserFunction): Mismatch[] | undefined {
  const { view } = term;
  const start = view.current();
  const spread = (field: 'lower' | 'upper' | 'scales', forRows: number): Float64Array => {
    const values = new Float64Array(view.size).fill(forRows);
    values.set(view.parameters.map(({ group, index }) => group[field][index]));
    return values;
  };
  const scales = spread('scales', 1);
  // The checker's tolerance is absolute below 1, so a small function is magnified.
  const slopes = term.gradientAt(start).map((slope, j) => slope * scales[j]);
  const unit = Math.min(1, Math.max(Math.abs(term.valueAt(start)), largestMagnitude(slopes))) || 1;
  try {
    const { mismatches } = compareDerivatives({
      variableCount: view.size,
      constraintCount: 0,
      start,
      lower: spread('lower', -Infinity),
      upper: spread('upper', Infinity),
      scales: { variables: scales },
      jacobianPattern: { rows: new Int32Array(0), columns: new Int32Array(0) },
      objective: (x) => term.valueAt(x) / unit,
      gradient: (x, out) => out.set(term.gradientAt(x).map((slope) => slope / unit)),
      constraints: () => undefined,
      jacobian: () => undefined,
    });
    return mismatches.map((entry) => ({
      ...entry,
      supplied: entry.supplied * unit,
      estimated: entry.estimated * unit,
    }));
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
}

/** Refuses, by name, a term whose gradient disagrees with finite differences near the program's current point. */
export function checkUserDerivatives(terms: readonly UserFunction[], where: 'start' | 'estimates'): void {
  for (const term of terms) {
    const mismatches = mismatchesOf(term);
    if (!mismatches) {
      throw new InputError(
        `The term ${quote(term.name)} is not finite near the ${where}, so its gradient cannot be checked. ` +
          'Check the labels that it reads, move the start, or add bounds.',
      );
    }
    if (mismatches.length === 0) continue;
    const entries = mismatches
      .slice(0, MAX_SHOWN)
      .map(
        ({ column, supplied, estimated }) =>
          `In ${term.view.nameOf(column)} it is ${supplied.toPrecision(6)}, but finite differences give ${estimated.toPrecision(6)}.`,
      );
    throw new InputError(
      `The gradient of ${quote(term.name)} is wrong near the ${where}. ${entries.join(' ')} ` +
        'Give the partial derivative in each field that the term reads, with the other fields held.',
    );
  }
}
