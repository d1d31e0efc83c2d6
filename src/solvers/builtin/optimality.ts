import { largestMagnitude } from '../../base/linear-algebra.js';
import type { SolverStatus } from '../solution.js';
import type { Iterate } from './iterate.js';
import { largestRatio } from './vectors.js';

/** s_max: scaled multipliers that average more than this loosen the tests in which they appear. */
const LARGE_MULTIPLIER = 100;
/** Whatever the scaling, an optimum must meet these in the program's own units, unless the tolerance is looser. */
const UNSCALED = { dual: 1, primal: 1e-4, complementarity: 1e-4 };
const ACCEPTABLE = 1e-6;
/** Iterations in a row that are acceptable, or that change nothing, before the solve ends. */
const PATIENCE = 15;
const DIVERGED = 1e20;
/** Along a ray without curvature, rounding in the factorisation keeps steps too short to get that far. */
const DIVERGED_WITHOUT_CURVATURE = 1e15;

/** Measures the optimality error E_μ, decides when to end, and lowers μ. */
export class Optimality {
  primal = NaN;
  dual = NaN;
  private dualScale = 1;
  private complementarityScale = 1;
  private smallestError = Infinity;
  private acceptableCount = 0;
  private idleCount = 0;

  constructor(
    private readonly iterate: Iterate,
    readonly tolerance: number,
  ) {}

  /** Call at each new iterate. */
  measure(): void {
    const { form, barrier, point, multipliers } = this.iterate;
    this.primal = largestRatio(point.residuals, form.constraintScales);
    this.dual = this.iterate.dualInfeasibility();
    const loosening = (sum: number, count: number): number => Math.max(1, sum / Math.max(1, count) / LARGE_MULTIPLIER);
    let sum = barrier.multiplierSum();
    this.complementarityScale = loosening(sum, barrier.count);
    for (let i = 0; i < multipliers.length; i++) sum += Math.abs(multipliers[i]) * form.constraintScales[i];
    this.dualScale = loosening(sum, barrier.count + multipliers.length);
  }

  /** The status to end with at this iterate, if any. `idle` says that the step to it was negligible. */
  verdict(idle: boolean): SolverStatus | undefined {
    if (this.meets(this.tolerance)) return 'optimal';
    if (this.hasDiverged()) return 'unbounded';
    const error = this.error(0);
    this.acceptableCount = this.meets(ACCEPTABLE) ? this.acceptableCount + 1 : 0;
    this.idleCount = idle && error > 0.9 * this.smallestError ? this.idleCount + 1 : 0;
    this.smallestError = Math.min(this.smallestError, error);
    return Math.max(this.acceptableCount, this.idleCount) >= PATIENCE ? this.deadEnd() : undefined;
  }

  /** The status when no more progress can be made. */
  deadEnd(): SolverStatus {
    return this.meets(ACCEPTABLE) ? 'acceptable' : 'stalled';
  }

  /** Lowers μ while its barrier problem counts as solved, and at least once if `forced`. True if μ changed. */
  lowerBarrier(forced: boolean): boolean {
    const { barrier, form } = this.iterate;
    const smallest = Math.min(this.tolerance, UNSCALED.complementarity * form.objectiveFactor) / 11;
    const before = barrier.mu;
    // Without bounds μ only sizes the shift for dependent constraints, and the filter stays valid.
    if (barrier.count === 0) return false;
    // With many bounds a steep fall leaves the iterate far off the central path, where steps jam.
    const steepest = Math.min(0.1, 1e-5 * barrier.count);
    const floor = Math.max(smallest, steepest * before);
    while (barrier.mu > floor && ((forced && barrier.mu === before) || this.error(barrier.mu) <= 10 * barrier.mu))
      barrier.mu = Math.max(floor, Math.min(0.2 * barrier.mu, barrier.mu ** 1.5));
    return barrier.mu < before;
  }

  private hasDiverged(): boolean {
    const { form, point, system } = this.iterate;
    const size = largestRatio(point.w, form.variableScales);
    const onFlatRay = system.shift > 0 && system.shift < 1e-10 && this.primal <= 10 * Number.EPSILON * size;
    return size > (onFlatRay ? DIVERGED_WITHOUT_CURVATURE : DIVERGED);
  }

  private error(mu: number): number {
    const complementarity = this.iterate.barrier.complementarity(this.iterate.point.w, mu);
    return Math.max(this.primal, this.dual / this.dualScale, complementarity / this.complementarityScale);
  }

  private meets(tolerance: number): boolean {
    const { form, barrier, point } = this.iterate;
    return (
      this.error(0) <= tolerance &&
      this.dual / form.objectiveFactor <= Math.max(tolerance, UNSCALED.dual) &&
      largestMagnitude(point.residuals) <= Math.max(tolerance, UNSCALED.primal) &&
      barrier.complementarity(point.w, 0) / form.objectiveFactor <= Math.max(tolerance, UNSCALED.complementarity)
    );
  }
}
