import { largestMagnitude } from '../../base/linear-algebra.js';
import type { Nlp } from '../nlp.js';

/** Without given scales, the objective and each constraint are scaled down until no derivative exceeds this. */
const LARGEST_DERIVATIVE = 100;
const LARGEST_SCALE = 1e8;

/** A point of the standard form, and the functions there. */
export class Point {
  /** The variables, then the slacks. */
  readonly w: Float64Array;
  /** The variables alone, as a view. */
  readonly x: Float64Array;
  readonly residuals: Float64Array;
  /** In the program's own units. */
  objective = NaN;
  /** θ, the sum of the scaled residuals' magnitudes. */
  violation = NaN;

  constructor(form: StandardForm) {
    this.w = new Float64Array(form.size);
    this.x = this.w.subarray(0, form.nlp.variableCount);
    this.residuals = new Float64Array(form.nlp.constraintCount);
  }
}

function indicesWhere(count: number, holds: (index: number) => boolean): Int32Array {
  const indices: number[] = [];
  for (let i = 0; i < count; i++) if (holds(i)) indices.push(i);
  return Int32Array.from(indices);
}

/**
 * The program as: minimise σ·f(w) subject to r(w) = 0 and bounds on w, with a slack in w for each inequality.
 * Newton's step does not depend on units, so values stay in the program's own. Scales enter only norms and shifts.
 */
export class StandardForm {
  readonly size: number;
  /** The constraint of each slack. */
  readonly inequalities: Int32Array;
  readonly fixed: Int32Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly variableScales: Float64Array;
  readonly constraintScales: Float64Array;
  /** σ. */
  objectiveFactor = 1;
  /** The right-hand side of each equality, and zero for an inequality. */
  private readonly targets: Float64Array;

  /** `pinned` flags the fixed variables and then the equalities. */
  constructor(
    readonly nlp: Nlp,
    pinned: Uint8Array,
  ) {
    const { variableCount: n, constraintCount: m } = nlp;
    this.fixed = indicesWhere(n, (j) => pinned[j] === 1);
    this.inequalities = indicesWhere(m, (i) => pinned[n + i] === 0);
    this.size = n + this.inequalities.length;
    const filled = (length: number, value: number, given?: Float64Array): Float64Array => {
      const array = new Float64Array(length).fill(value);
      if (given) array.set(given);
      return array;
    };
    this.lower = filled(this.size, -Infinity, nlp.lower);
    this.upper = filled(this.size, Infinity, nlp.upper);
    this.variableScales = filled(this.size, 1, nlp.scales?.variables);
    this.constraintScales = filled(m, 1, nlp.scales?.constraints);
    this.targets = filled(m, 0, nlp.constraintLower);
    this.inequalities.forEach((i, k) => {
      this.lower[n + k] = this.targets[i];
      this.upper[n + k] = nlp.constraintUpper?.[i] ?? 0;
      this.targets[i] = 0;
    });
    this.scaleSlacks();
  }

  /** Evaluates the objective and the residuals. False if one is not finite. */
  evaluate(point: Point): boolean {
    point.objective = this.nlp.objective(point.x);
    if (!Number.isFinite(point.objective)) return false;
    const { residuals } = point;
    if (residuals.length > 0) this.nlp.constraints(point.x, residuals);
    for (let i = 0; i < residuals.length; i++) residuals[i] -= this.targets[i];
    this.subtractSlacks(point);
    return Number.isFinite(point.violation);
  }

  /** Takes the slacks off the residuals, and measures the violation. */
  subtractSlacks(point: Point): void {
    const { w, x, residuals } = point;
    const { inequalities, constraintScales } = this;
    for (let k = 0; k < inequalities.length; k++) residuals[inequalities[k]] -= w[x.length + k];
    let sum = 0;
    for (let i = 0; i < residuals.length; i++) sum += Math.abs(residuals[i]) / constraintScales[i];
    point.violation = sum;
  }

  /** Chooses the scales from the derivatives at the start, and applies σ to the gradient. */
  scaleByDerivatives(gradient: Float64Array, jacobian: Float64Array): void {
    const scaleFor = (derivative: number): number =>
      Math.min(Math.max(1, derivative / LARGEST_DERIVATIVE), LARGEST_SCALE);
    this.objectiveFactor = 1 / scaleFor(largestMagnitude(gradient));
    for (let j = 0; j < gradient.length; j++) gradient[j] *= this.objectiveFactor;
    const { rows } = this.nlp.jacobianPattern;
    const scales = this.constraintScales;
    for (let k = 0; k < rows.length; k++) scales[rows[k]] = Math.max(scales[rows[k]], Math.abs(jacobian[k]));
    for (let i = 0; i < scales.length; i++) scales[i] = scaleFor(scales[i]);
    this.scaleSlacks();
  }

  private scaleSlacks(): void {
    this.inequalities.forEach((i, k) => (this.variableScales[this.nlp.variableCount + k] = this.constraintScales[i]));
  }
}
