import type { SolverStatus } from '../solution.js';
import type { Filter } from './filter.js';
import type { Iterate } from './iterate.js';
import type { Monitor } from './monitor.js';
import type { Point } from './standard-form.js';
import { largestRatio, scale, sumOfSquaredRatios } from './vectors.js';

/** κ_resto: the phase must bring the violation down to this fraction. */
const REDUCTION = 0.9;
/** The violation counts as least where its gradient is below the first, or below the second if no step lowers it. */
const STATIONARY = 1e-8;
const NEARLY_STATIONARY = 1e-4;
const MOST_TRIALS = 40;

/**
 * The feasibility restoration phase (step A-9). It minimises the Euclidean norm ρ of the scaled residuals within the
 * bounds, by damped Newton steps on a barrier problem. These fit the KKT pattern, so nothing is analysed again.
 */
export class Restoration {
  private norm = 0;
  private damping = 0;
  /** ∇ρ = J′·weights. */
  private readonly weights: Float64Array;
  private readonly gradient: Float64Array;

  constructor(
    private readonly iterate: Iterate,
    private readonly filter: Filter,
    private readonly monitor: Monitor,
  ) {
    this.weights = new Float64Array(iterate.multipliers.length);
    this.gradient = new Float64Array(iterate.form.size);
  }

  /** Moves to a less infeasible point that the filter accepts, or gives the status to end with. */
  run(): SolverStatus | undefined {
    const { iterate, filter, monitor } = this;
    const { barrier, form } = iterate;
    const { mu } = barrier;
    const goal = REDUCTION * iterate.point.violation;
    filter.add(iterate.point.violation, iterate.merit(iterate.point));
    this.damping = 1e-2;
    this.linearise();
    barrier.mu = (0.1 * this.norm) / Math.max(1, barrier.count);
    barrier.centreMultipliers(iterate.point.w);
    for (;;) {
      const error = this.lowerBarrier();
      if (error <= STATIONARY) return 'infeasible';
      if (!this.findStep() || !this.advance()) return error <= NEARLY_STATIONARY ? 'infeasible' : 'stalled';
      if (!iterate.differentiate()) return 'invalid-number';
      const { point } = iterate;
      const ownMu = barrier.mu;
      barrier.mu = mu;
      if (point.violation <= goal && filter.accepts(point.violation, iterate.merit(point))) break;
      barrier.mu = ownMu;
      if (point.violation === 0) return 'stalled';
      this.linearise();
      monitor.iteration++;
      const infeasibility = largestRatio(point.residuals, form.constraintScales);
      if (!monitor.report(iterate, infeasibility, iterate.dualInfeasibility(this.gradient), true)) return 'stopped';
      const limit = monitor.limit();
      if (limit) return limit;
    }
    barrier.centreMultipliers(iterate.point.w);
    iterate.estimateMultipliers();
    iterate.resetApproximation();
    return undefined;
  }

  private normAt(point: Point): number {
    return Math.sqrt(sumOfSquaredRatios(point.residuals, this.iterate.form.constraintScales));
  }

  private linearise(): void {
    const { point, form, matrix } = this.iterate;
    this.norm = this.normAt(point);
    for (let i = 0; i < this.weights.length; i++)
      this.weights[i] = point.residuals[i] / (this.norm * form.constraintScales[i] ** 2);
    matrix.addJacobianTransposed(this.weights, this.gradient.fill(0));
  }

  /** Keeps μ small beside ρ, lowers it as its problem is solved, and gives the optimality error of minimising ρ. */
  private lowerBarrier(): number {
    const { barrier, point } = this.iterate;
    const dual = this.iterate.dualInfeasibility(this.gradient);
    const size = Math.min(1, this.norm);
    barrier.mu = Math.min(barrier.mu, (0.1 * this.norm) / Math.max(1, barrier.count));
    if (Math.max(dual * size, barrier.complementarity(point.w, barrier.mu)) <= 10 * barrier.mu)
      barrier.mu = Math.max(0.1 * barrier.mu, 0.1 * STATIONARY * size);
    return Math.max(dual, barrier.complementarity(point.w, 0) / size);
  }

  /** Newton's step for ‖r‖² / 2ρ, which has ρ's gradient. Without a Hessian it is the Gauss–Newton step. */
  private findStep(): boolean {
    const { form, matrix, system, barrier, point, right, step, approximation } = this.iterate;
    if (approximation) matrix.hessian.fill(0);
    else matrix.fillHessian(point.x, 0, this.weights);
    for (let j = 0; j < form.size; j++) system.diagonal[j] = this.damping / form.variableScales[j] ** 2;
    for (let i = 0; i < this.weights.length; i++)
      system.diagonal[form.size + i] = -this.norm * form.constraintScales[i] ** 2;
    barrier.addCurvature(point.w, system.diagonal);
    right.fill(0).set(this.gradient);
    barrier.addGradient(point.w, right);
    scale(right, -1);
    return system.solveCorrected(right, step, barrier.mu);
  }

  /** An Armijo search on ρ and the barrier. A step that is cut short raises the damping. */
  private advance(): boolean {
    const { iterate } = this;
    const { barrier, point, trial } = iterate;
    const merit = this.norm + barrier.value(point.w);
    const slope = iterate.slope(this.gradient);
    let length = barrier.longestStep(point.w, iterate.step);
    for (let trials = 0; trials < MOST_TRIALS; trials++, length /= 2) {
      if (!iterate.tryStep(length)) continue;
      if (!(this.normAt(trial) + barrier.value(trial.w) - merit < 0.01 * length * slope)) continue;
      this.damping = trials === 0 ? Math.max(1e-12, this.damping / 5) : this.damping * 2 ** trials;
      iterate.moveToTrial(length);
      return true;
    }
    return false;
  }
}
