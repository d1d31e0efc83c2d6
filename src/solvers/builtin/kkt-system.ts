import { addMultiple } from '../../base/linear-algebra.js';
import type { Ldl } from '../../sparsity/ldl.js';
import type { KktMatrix } from './kkt-matrix.js';
import type { LowRank } from './low-rank.js';
import { largestProduct, largestRatio } from './vectors.js';

const FIRST_SHIFT = 1e-4;
const SMALLEST_SHIFT = 1e-20;
const LARGEST_SHIFT = 1e40;
/** Relative residuals: refinement aims at the first, and a solution above the second is not to be trusted. */
const ACCURATE = 1e-10;
const INACCURATE = 1e-5;
const MOST_REFINEMENTS = 10;

/** Solves Newton's equations, shifting the diagonal until the step is one of descent. */
export class KktSystem {
  /** The diagonal before any shift. Fill it before `solveCorrected`. */
  readonly diagonal: Float64Array;
  /** δ_w of the last factorisation. */
  shift = 0;
  seconds = 0;
  private lastPositiveShift = 0;
  private lowRank?: LowRank;
  /** The typical size of each unknown, which is the reciprocal of that of its equation. */
  private readonly units: Float64Array;
  private readonly residual: Float64Array;

  constructor(
    private readonly matrix: KktMatrix,
    private readonly ldl: Ldl,
  ) {
    this.diagonal = new Float64Array(matrix.size);
    this.units = new Float64Array(matrix.size);
    this.residual = new Float64Array(matrix.size);
  }

  /** Call once the scales are chosen. */
  adoptScales(): void {
    const { size, variableScales, constraintScales } = this.matrix.form;
    this.units.set(variableScales);
    for (let i = 0; i < constraintScales.length; i++) this.units[size + i] = 1 / constraintScales[i];
  }

  /** Factors with the least shift found to give the right inertia (Algorithm IC), and solves. False if none does. */
  solveCorrected(right: Float64Array, out: Float64Array, mu: number, lowRank?: LowRank): boolean {
    const constraintCount = this.matrix.form.nlp.constraintCount;
    this.lowRank = lowRank;
    let constraintShift = 0;
    for (this.shift = 0; this.shift <= LARGEST_SHIFT;) {
      const outcome = this.factor(constraintShift);
      if (outcome === 'not finite') return false;
      if (outcome === 'right') {
        const error = this.solve(right, out);
        const exhausted = this.shift > 0 && error < 1;
        if (error > INACCURATE && this.ldl.tightenPivoting()) continue;
        if (error <= INACCURATE || exhausted) {
          if (this.shift > 0) this.lastPositiveShift = this.shift;
          return true;
        }
      }
      if (outcome !== 'indefinite' && constraintShift === 0 && constraintCount > 0) constraintShift = 1e-8 * mu ** 0.25;
      else this.shift = this.nextShift();
    }
    return false;
  }

  /** Factors without a shift, and solves. False if the inertia is wrong or the solution inaccurate. */
  solveUnshifted(right: Float64Array, out: Float64Array): boolean {
    this.lowRank = undefined;
    this.shift = 0;
    return this.factor(0) === 'right' && this.solve(right, out) <= INACCURATE;
  }

  /**
   * Solves with the last factor, and gives the relative residual. It refines against the triplets, which spares the
   * copy of the matrix that the factorisation's own refinement keeps.
   */
  solve(right: Float64Array, out: Float64Array): number {
    const started = performance.now();
    const { residual, units } = this;
    const rightSize = largestProduct(right, units);
    let error = rightSize === 0 ? 0 : Infinity;
    out.fill(0);
    residual.set(right);
    for (let round = 0; round <= MOST_REFINEMENTS && error > ACCURATE; round++) {
      this.ldl.solve(residual);
      this.lowRank?.correct(residual);
      addMultiple(out, 1, residual);
      residual.set(right);
      this.matrix.subtractProduct(out, residual);
      this.lowRank?.addProduct(-1, out, residual);
      const before = error;
      error = largestProduct(residual, units) / (Math.min(largestRatio(out, units), 1e6 * rightSize) + rightSize);
      if (!(error < before / 2)) break;
    }
    this.seconds += (performance.now() - started) / 1000;
    return Number.isNaN(error) ? Infinity : error;
  }

  private nextShift(): number {
    const last = this.lastPositiveShift;
    if (this.shift > 0) return this.shift * (last === 0 || this.shift > 1e5 * last ? 100 : 8);
    return last === 0 ? FIRST_SHIFT : Math.max(SMALLEST_SHIFT, last / 3);
  }

  private factor(constraintShift: number): 'right' | 'indefinite' | 'singular' | 'not finite' {
    const started = performance.now();
    const { form, diagonal, values, size } = this.matrix;
    for (let i = 0; i < size; i++)
      diagonal[i] = this.diagonal[i] + (i < form.size ? this.shift : -constraintShift) / this.units[i] ** 2;
    for (const j of form.fixed) diagonal[j] = 1;
    const { positive, zero } = this.ldl.factor(values);
    const right = zero === 0 && positive === form.size;
    if (right) this.lowRank?.prepare(this.ldl, size);
    this.seconds += (performance.now() - started) / 1000;
    if (right) return 'right';
    if (zero === size && !values.every(Number.isFinite)) return 'not finite';
    return zero > 0 || positive > form.size ? 'singular' : 'indefinite';
  }
}
