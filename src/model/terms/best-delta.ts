import { ComputationError } from '../../base/errors.js';
import { addMultiple, dot, largestMagnitude } from '../../base/linear-algebra.js';
import type { Problem } from '../problem.js';
import type { DifferencedTerm } from '../program/differenced-curvature.js';
import { type Constraints, slice } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { ChoiceLikelihood } from './choice-likelihood.js';
import { DeltaCurvature, unpack } from './delta-curvature.js';
import type { LinearMap } from './linear-map.js';

const NEWTON_STEPS = 100;
const TOLERANCE = 1e-12;
const ROUNDING_FLOOR = 1e-10;
const LONGEST_STEP = 3;
const HALVINGS = 20;

/**
 * δ minimises L, or L + ½‖K′δ‖² with a penalty: the constraints are its first-order conditions. Each is divided by the
 * product's number of buyers, which makes it nearly a residual in log shares.
 */
export class BestDelta implements DifferencedTerm {
  readonly constraints: Constraints;
  private readonly jacobians: { byTheta: Float64Array; byDelta: Float64Array }[];
  private readonly curvature: DeltaCurvature;
  private factored = false;
  private penalty: LinearMap | undefined;

  constructor(
    private readonly program: Program,
    private readonly problem: Problem,
    private readonly likelihood: ChoiceLikelihood,
    private readonly buyers: Float64Array,
    private readonly k: readonly Float64Array[],
  ) {
    const { theta, delta } = likelihood;
    this.constraints = program.addConstraints('shares', delta);
    this.curvature = new DeltaCurvature(program.workspace, problem, k);
    this.jacobians = problem.markets.map(({ first, size }) => {
      const rows = slice(this.constraints, first, size);
      return {
        byTheta: program.addJacobian('dense', rows, slice(theta)),
        byDelta: program.addJacobian('dense', rows, slice(delta, first, size)),
      };
    });
  }

  /** Adds K·h to the conditions, where h = K′δ is a variable, so that they stay sparse. */
  penalise(penalty: LinearMap): void {
    const { k, buyers } = this;
    const byPenalty = this.program.addJacobian('dense', slice(this.constraints), slice(penalty.output));
    k.forEach((column, m) => column.forEach((value, row) => (byPenalty[row * k.length + m] = value / buyers[row])));
    this.penalty = penalty;
    // h depends on δ in turn, so the markets' blocks alone no longer give the conditions' derivative in δ.
    this.constraints.inverse = {
      solve: (b) => this.solve(b.map((value, row) => value * buyers[row])),
      solveTransposed: (b) => this.solve(b).map((value, row) => value * buyers[row]),
    };
  }

  /** Newton's method, damped where the likelihood is not convex. */
  restore(): void {
    const { likelihood, curvature, buyers } = this;
    this.factored = false;
    let error = Infinity;
    for (let steps = 0, damping = 0; steps < NEWTON_STEPS && damping < 1e8; steps++) {
      const gradient = this.gradient(this.penalty?.implied());
      const before = error;
      const residuals = gradient.map((value, row) => value / buyers[row]);
      error = largestMagnitude(residuals);
      this.report(steps, residuals);
      this.program.effort.innerEvaluations += this.problem.markets.length;
      if (error <= TOLERANCE || (error <= ROUNDING_FLOOR && error > before / 2)) return;
      curvature.factor(
        likelihood.kernels.blocks,
        buyers.map((count) => damping * count),
      );
      damping = this.descend(gradient, curvature.solve(gradient))
        ? damping < 1e-5
          ? 0
          : damping / 10
        : Math.max(1e-4, 100 * damping);
    }
    throw new ComputationError(
      `The likelihood has no best δ at these parameters: its first-order conditions are off by ${error.toExponential(2)}. ` +
        (buyers.includes(1) && this.penalty
          ? 'Products with no buyers need instruments that hold their δ. Add instruments, or pool markets.'
          : 'Try starting values nearer zero.'),
    );
  }

  evaluate(): number {
    this.constraints.values.set(
      this.gradient(this.penalty?.output.values).map((value, row) => value / this.buyers[row]),
    );
    return 0;
  }

  jacobian(): void {
    const { likelihood } = this;
    const width = likelihood.theta.size;
    likelihood.at(true);
    this.factored = false;
    this.problem.markets.forEach(({ first, size }, market) => {
      const { deltaDelta, deltaTheta } = likelihood.kernels.blocks[market];
      const buyers = this.buyers.subarray(first, first + size);
      unpack(this.jacobians[market].byDelta, deltaDelta, size, buyers);
      this.jacobians[market].byTheta.set(deltaTheta.map((value, entry) => value / buyers[Math.floor(entry / width)]));
    });
  }

  refresh(): void {
    this.evaluate();
    this.jacobian();
  }

  private report(iteration: number, residuals: Float64Array): void {
    const { innerWatcher } = this.program.workspace;
    if (!innerWatcher) return;
    this.problem.markets.forEach(({ first, size }, market) =>
      innerWatcher(market, iteration, largestMagnitude(residuals.subarray(first, first + size))),
    );
  }

  private solve(b: Float64Array): Float64Array {
    if (!this.factored) this.curvature.factor(this.likelihood.kernels.blocks);
    this.factored = true;
    return this.curvature.solve(b);
  }

  private gradient(h: Float64Array | undefined): Float64Array {
    const gradient = this.likelihood.score();
    h?.forEach((value, m) => addMultiple(gradient, value, this.k[m]));
    return gradient;
  }

  private objective(withDerivatives: boolean): number {
    const h = this.penalty?.implied();
    return this.likelihood.at(withDerivatives) + (h ? dot(h, h) / 2 : 0);
  }

  /** Moves δ against `step` to a lower objective. False, with δ as it was, if there is none. */
  private descend(gradient: Float64Array, step: Float64Array): boolean {
    const { values } = this.likelihood.delta;
    const [from, before, slope] = [values.slice(), this.objective(true), dot(gradient, step)];
    // The sum's rounding error, which grows with the population.
    const noise = 1e-13 * this.buyers.reduce((sum, count) => sum + count, Math.abs(before));
    let length = Math.min(1, LONGEST_STEP / largestMagnitude(step));
    for (let tries = 0; slope > 0 && tries < HALVINGS; tries++, length /= 2) {
      values.set(from.map((value, row) => value - length * step[row]));
      // The first try nearly always stands, and its derivatives are wanted next.
      if (this.objective(tries === 0) <= before - 1e-4 * length * slope + noise) return true;
    }
    values.set(from);
    return false;
  }
}
