import { Filter, MERIT_MARGIN, VIOLATION_MARGIN } from './filter.js';
import type { Iterate } from './iterate.js';
import { largestRatio } from './vectors.js';

/** η_φ of the Armijo condition, and s_φ and s_θ of the switching condition. */
const ARMIJO = 1e-8;
const MERIT_POWER = 2.3;
const VIOLATION_POWER = 1.1;
const MOST_CORRECTIONS = 4;
const MOST_TRIALS = 50;
/** A relative change of the merit below this may be the noise of its evaluation. */
const NOISE = 1e-11;
/** Scaled residuals below this may be rounding. */
const ROUNDING = 1e-12;
/** Steps in a row that the filter alone may cut short before it is emptied, and how often that may happen. */
const BLOCKED_STEPS = 5;
const MOST_RESETS = 5;

/** The backtracking filter line search, with second-order corrections (steps ). */
export class LineSearch {
  readonly filter: Filter;
  /** Whether the last step was too small for the functions to judge. */
  negligible = false;
  /** θ_min: below it, a step of descent must lower the merit. */
  private readonly smallViolation: number;
  private readonly savedStep: Float64Array;
  /** θ, φ and ∇φ′Δw at the iterate. */
  private violation = 0;
  private merit = 0;
  private slope = 0;
  private blocked = false;
  private blockedSteps = 0;
  private resets = 0;

  constructor(private readonly iterate: Iterate) {
    const typical = Math.max(1, iterate.point.violation);
    this.filter = new Filter(1e4 * typical);
    this.smallViolation = 1e-4 * typical;
    this.savedStep = new Float64Array(iterate.step.length);
  }

  /** Moves the iterate along its step. False if no length is acceptable. */
  advance(): boolean {
    const { iterate } = this;
    const { point, form } = iterate;
    this.violation = point.violation;
    this.merit = iterate.merit(point);
    this.slope = iterate.slope();
    this.blocked = false;
    const shortest = this.shortestLength();
    const feasible = largestRatio(point.residuals, form.constraintScales) <= ROUNDING;
    let length = iterate.barrier.longestStep(point.w, iterate.step);
    this.negligible = (feasible && Math.abs(this.slope) <= this.noise) || this.isRounding(1);
    for (let trials = 0; trials < MOST_TRIALS; trials++) {
      const finite = iterate.tryStep(length);
      if (finite && this.isAcceptable(length) && this.accept(length, length)) return true;
      if (finite && trials === 0 && this.correct(length)) return true;
      length *= finite ? this.shrinkage(length) : 0.25;
      const undetectable = feasible && !this.negligible && Math.abs(length * this.slope) < 0.01 * this.noise;
      if (length < shortest || undetectable || this.isRounding(length)) break;
    }
    return false;
  }

  private get noise(): number {
    return NOISE * Math.abs(this.merit);
  }

  /** Whether a step of this length is lost in the rounding of the variables. */
  private isRounding(length: number): boolean {
    const { point, step, form } = this.iterate;
    for (let j = 0; j < form.size; j++)
      if (Math.abs(length * step[j]) > 10 * Number.EPSILON * (Math.abs(point.w[j]) + form.variableScales[j]))
        return false;
    return true;
  }

  /** α_min: by the linear models, no shorter step can be acceptable. */
  private shortestLength(): number {
    const { violation, slope } = this;
    if (slope >= 0) return 0.05 * VIOLATION_MARGIN;
    const switching = violation <= this.smallViolation ? violation ** VIOLATION_POWER / (-slope) ** MERIT_POWER : 1;
    return 0.05 * Math.min(VIOLATION_MARGIN, (MERIT_MARGIN * violation) / -slope, switching);
  }

  /** Halves the step, except that without constraints it goes to the minimum of a parabola through the merits. */
  private shrinkage(length: number): number {
    const { iterate } = this;
    if (iterate.multipliers.length > 0) return 0.5;
    const predicted = length * this.slope;
    const fraction = -predicted / (2 * (iterate.merit(iterate.trial) - this.merit - predicted));
    return fraction < 0.5 ? Math.max(0.1, fraction) : 0.5;
  }

  /** The switching condition: the step promises more for the merit than there is violation to remove. */
  private aimsAtMerit(length: number): boolean {
    return this.slope < 0 && length * (-this.slope) ** MERIT_POWER > this.violation ** VIOLATION_POWER;
  }

  private meetsArmijo(length: number, merit: number): boolean {
    return merit - this.merit <= ARMIJO * length * this.slope + 10 * Number.EPSILON * Math.abs(this.merit);
  }

  private isAcceptable(length: number): boolean {
    const { trial } = this.iterate;
    const merit = this.iterate.merit(trial);
    if (this.negligible && merit <= this.merit + this.noise && trial.violation <= this.smallViolation) return true;
    const improves =
      this.violation <= this.smallViolation && this.aimsAtMerit(length)
        ? this.meetsArmijo(length, merit)
        : trial.violation < (1 - VIOLATION_MARGIN) * this.violation ||
          merit <= this.merit - MERIT_MARGIN * this.violation;
    // Less violation does not excuse a merit that grows by many orders of magnitude.
    if (!improves || merit - this.merit > 1e5 * Math.max(10, Math.abs(this.merit))) return (this.blocked = false);
    if (this.filter.accepts(trial.violation, merit)) return true;
    this.blocked = true;
    return false;
  }

  /** Takes the trial point, which lies at `length` along the step and was judged as if at `judgedAt`. */
  private accept(length: number, judgedAt: number): boolean {
    const descended = this.aimsAtMerit(judgedAt) && this.meetsArmijo(judgedAt, this.iterate.merit(this.iterate.trial));
    if (!this.iterate.acceptTrial(length)) return false;
    if (!descended && !this.negligible) this.filter.add(this.violation, this.merit);
    this.blockedSteps = this.blocked ? this.blockedSteps + 1 : 0;
    if (this.blockedSteps >= BLOCKED_STEPS && this.resets++ < MOST_RESETS) {
      this.filter.clear();
      this.blockedSteps = 0;
    }
    return true;
  }

  /** Second-order corrections: bends a first trial that the curvature of the constraints has spoilt. */
  private correct(firstLength: number): boolean {
    const { iterate } = this;
    const { form, right, step, trial, point } = iterate;
    if (trial.violation === 0 || trial.violation < this.violation) return false;
    this.savedStep.set(step);
    for (let count = 0, length = firstLength; count < MOST_CORRECTIONS; count++) {
      const before = trial.violation;
      for (let i = 0; i < trial.residuals.length; i++)
        right[form.size + i] = length * right[form.size + i] - trial.residuals[i];
      if (!(iterate.system.solve(right, step) < 1)) break;
      length = iterate.barrier.longestStep(point.w, step);
      if (!iterate.tryStep(length)) break;
      if (this.isAcceptable(firstLength) && this.accept(length, firstLength)) return true;
      if (trial.violation > 0.99 * before) break;
    }
    step.set(this.savedStep);
    return false;
  }
}
