// Finds the wrong entries of one matrix of derivatives. Whole groups of columns are differenced along a random
// direction, which tests every row, in the pattern or not. A group that disagrees is bisected down to a column.
import type { Pattern } from '../sparsity/pattern.js';

/** A function, and the matrix that is claimed to be its derivative at a point. */
export interface Claim {
  readonly evaluate: (x: Float64Array) => Float64Array;
  readonly pattern: Pattern;
  readonly values: Float64Array;
  /** One over each row's typical magnitude. */
  readonly weights: Float64Array;
}

export interface Site {
  readonly x: Float64Array;
  /** Each variable's typical magnitude, or 0 where it is fixed. */
  readonly sizes: Float64Array;
  /** Random, and between half a size and a whole one in each variable. */
  readonly direction: Float64Array;
}

interface WrongEntry {
  readonly row: number;
  readonly column: number;
  readonly supplied: number;
  readonly estimated: number;
  readonly error: number;
}

/** A row whose derivative along a direction disagrees with the difference at its most reliable step. */
interface Disagreement extends Omit<WrongEntry, 'column'> {
  readonly step: number;
}

/** In units of the variables' sizes. */
export const STEPS = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8];
/** Up to this many columns are differenced one by one. */
const FEW_COLUMNS = 200;
const GROUPS = 16;
const MAX_BISECTIONS = 10;
/** A disagreement must exceed the difference's own uncertainty this many times. */
const MARGIN = 4;

export const byError = (a: { error: number }, b: { error: number }): number => b.error - a.error || 0;

export class EntrySearch {
  /** The rounding error of each row's value, which may be a small sum of large terms. */
  private readonly rounding: Float64Array;

  constructor(
    private readonly claim: Claim,
    private readonly site: Site,
    private readonly tolerance: number,
  ) {
    const { rows, columns } = claim.pattern;
    const magnitudes = claim.evaluate(site.x).map(Math.abs);
    claim.values.forEach((value, k) => {
      if (Number.isFinite(value)) magnitudes[rows[k]] += Math.abs(value * site.x[columns[k]]);
    });
    this.rounding = magnitudes.map((magnitude) => Number.EPSILON * magnitude);
  }

  /** Every wrong entry of a small matrix, and those in the worst few columns of a large one. */
  wrongEntries(): WrongEntry[] {
    const free = [...this.site.sizes.keys()].filter((j) => this.site.sizes[j] > 0);
    if (free.length <= FEW_COLUMNS) return free.flatMap((column) => this.inColumn(column));
    const tested = (columns: number[]): { columns: number[]; error: number; worst?: Disagreement } => {
      const worst = this.compare(this.along(columns), false).sort(byError).at(0);
      return { columns, worst, error: worst?.error ?? 0 };
    };
    const groups = Array.from({ length: GROUPS }, (_, g) => tested(free.filter((_, k) => k % GROUPS === g)));
    let found: WrongEntry[] = [];
    for (let round = 0; round < MAX_BISECTIONS; round++) {
      const { columns, worst } = groups.sort(byError)[0];
      if (!worst) break;
      const culprit = this.bisect(columns, worst);
      found = found.concat(this.inColumn(culprit));
      groups[0] = tested(columns.filter((column) => column !== culprit));
    }
    return found;
  }

  private inColumn(column: number): WrongEntry[] {
    const size = this.site.sizes[column];
    const direction = new Float64Array(this.site.x.length);
    direction[column] = size;
    return this.compare(direction, true).map(({ row, supplied, estimated, error }) => {
      return { row, column, supplied: supplied / size, estimated: estimated / size, error };
    });
  }

  /** Follows the half of the columns that carries more of the row's gap. */
  private bisect(columns: number[], { row, step, supplied, estimated }: Disagreement): number {
    let gap = supplied - estimated;
    while (columns.length > 1) {
      const half = columns.slice(0, columns.length >> 1);
      const direction = this.along(half);
      const part = this.product(direction)[row] - this.difference(direction, step)[row];
      if (!Number.isFinite(part) || Math.abs(part) >= Math.abs(gap - part)) [columns, gap] = [half, part];
      else [columns, gap] = [columns.slice(half.length), gap - part];
    }
    return columns[0];
  }

  /** The rows that agree at no step. In a group the test is absolute, so that large entries cannot hide small ones. */
  private compare(direction: Float64Array, isOneColumn: boolean): Disagreement[] {
    const { weights } = this.claim;
    const supplied = this.product(direction);
    const allowed = (row: number, estimate: number): number =>
      this.tolerance * (isOneColumn ? Math.max(1 / weights[row], Math.abs(estimate)) : 0.5 / weights[row]);
    const estimates: Float64Array[] = [];
    let open = [...weights.keys()].filter((row) => weights[row] > 0);
    for (let k = 0; k < STEPS.length && open.length > 0; k++) {
      const estimate = (estimates[k] = this.difference(direction, STEPS[k]));
      open = open.filter((row) => !(Math.abs(supplied[row] - estimate[row]) - allowed(row, estimate[row]) <= 0));
    }
    return open.flatMap((row) => {
      const { step, estimated, uncertainty } = this.mostReliable(estimates, row);
      const gap = Math.abs(supplied[row] - estimated);
      if (gap <= allowed(row, estimated) + MARGIN * uncertainty) return [];
      const error = gap / Math.max(1 / weights[row], Math.abs(estimated));
      return { row, step, supplied: supplied[row], estimated, error: Number.isNaN(error) ? Infinity : error };
    });
  }

  /** The estimate that changes least at the next step, given the rounding. NaN if no step gives a number. */
  private mostReliable(
    estimates: Float64Array[],
    row: number,
  ): { step: number; estimated: number; uncertainty: number } {
    let best = { step: STEPS[STEPS.length - 1], estimated: NaN, uncertainty: Infinity };
    for (let k = 0; k + 1 < STEPS.length; k++) {
      const uncertainty = Math.abs(estimates[k][row] - estimates[k + 1][row]) + this.rounding[row] / STEPS[k];
      if (uncertainty < best.uncertainty) best = { step: STEPS[k], estimated: estimates[k][row], uncertainty };
    }
    return best;
  }

  private along(columns: readonly number[]): Float64Array {
    const direction = new Float64Array(this.site.x.length);
    for (const column of columns) direction[column] = this.site.direction[column];
    return direction;
  }

  private product(direction: Float64Array): Float64Array {
    const { pattern, values, weights } = this.claim;
    const { rows, columns } = pattern;
    const sums = new Float64Array(weights.length);
    for (let k = 0; k < values.length; k++) {
      // A NaN in another column must not spread here.
      if (direction[columns[k]] !== 0) sums[rows[k]] += values[k] * direction[columns[k]];
    }
    return sums;
  }

  private difference(direction: Float64Array, step: number): Float64Array {
    const [above, below] = [step, -step].map((move) => {
      const x = this.site.x.slice();
      for (let j = 0; j < x.length; j++) x[j] += move * direction[j];
      return this.claim.evaluate(x);
    });
    for (let i = 0; i < above.length; i++) above[i] = (above[i] - below[i]) / (2 * step);
    return above;
  }
}
