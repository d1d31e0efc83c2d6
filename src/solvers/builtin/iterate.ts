import { addMultiple, dot, largestMagnitude } from '../../base/linear-algebra.js';
import { Barrier } from './barrier.js';
import type { KktMatrix } from './kkt-matrix.js';
import type { KktSystem } from './kkt-system.js';
import type { QuasiNewton } from './quasi-newton.js';
import { Point, type StandardForm } from './standard-form.js';
import { largestProduct, scale } from './vectors.js';

/** A least-squares estimate of the scaled multipliers that exceeds this is dropped. */
const LARGEST_ESTIMATE = 1e3;

/** The primal-dual iterate, its derivatives, and the Newton step from it. */
export class Iterate {
  readonly barrier: Barrier;
  point: Point;
  trial: Point;
  readonly multipliers: Float64Array;
  /** σ∇f. */
  readonly gradient: Float64Array;
  /** σ∇f + J′λ. */
  readonly lagrangianGradient: Float64Array;
  /** The right-hand side of Newton's equations, and their solution: Δw, then Δλ. */
  readonly right: Float64Array;
  readonly step: Float64Array;
  /** The length of the last step taken, as a fraction of Newton's. */
  stepLength = 0;
  private readonly multiplierStep: Float64Array;
  private readonly work: Float64Array;
  /** Views without the slacks. */
  private readonly variableGradient: Float64Array;
  private readonly gradientChange: Float64Array;
  private readonly displacement: Float64Array;

  constructor(
    readonly form: StandardForm,
    readonly matrix: KktMatrix,
    readonly system: KktSystem,
    readonly approximation?: QuasiNewton,
  ) {
    const { variableCount: n, constraintCount: m } = form.nlp;
    this.barrier = new Barrier(form);
    this.point = new Point(form);
    this.trial = new Point(form);
    this.multipliers = new Float64Array(m);
    this.gradient = new Float64Array(form.size);
    this.lagrangianGradient = new Float64Array(form.size);
    this.right = new Float64Array(matrix.size);
    this.step = new Float64Array(matrix.size);
    this.multiplierStep = this.step.subarray(form.size);
    this.work = new Float64Array(form.size);
    this.variableGradient = this.gradient.subarray(0, n);
    this.gradientChange = this.work.subarray(0, n);
    this.displacement = new Float64Array(n);
  }

  /** Evaluates the first derivatives. False if one is not finite. */
  differentiate(at: Point = this.point): boolean {
    const { form, gradient } = this;
    form.nlp.gradient(at.x, this.variableGradient);
    for (const j of form.fixed) gradient[j] = 0;
    scale(gradient, form.objectiveFactor);
    this.matrix.fillJacobian(at.x);
    this.refreshLagrangian();
    return Number.isFinite(largestMagnitude(this.lagrangianGradient));
  }

  /** Call after changing the multipliers. */
  refreshLagrangian(): void {
    this.lagrangianGradient.set(this.gradient);
    this.matrix.addJacobianTransposed(this.multipliers, this.lagrangianGradient);
  }

  /** The largest scaled entry of a Lagrangian's gradient, once the bounds' multipliers are added to it. */
  dualInfeasibility(gradient: Float64Array = this.lagrangianGradient): number {
    this.work.set(gradient);
    this.barrier.addMultipliers(this.work);
    return largestProduct(this.work, this.form.variableScales);
  }

  /** φ, the objective of the barrier problem. */
  merit(at: Point): number {
    return this.form.objectiveFactor * at.objective + this.barrier.value(at.w);
  }

  /** The derivative along the step of the barrier plus a function with this gradient. */
  slope(gradient: Float64Array = this.gradient): number {
    this.work.set(gradient);
    this.barrier.addGradient(this.point.w, this.work);
    return dot(this.work, this.step);
  }

  /** Sets λ to the least-squares solution of the stationarity conditions, or to zero if that is wild. */
  estimateMultipliers(): void {
    const { form, system, right, multipliers } = this;
    if (multipliers.length === 0) return;
    this.matrix.hessian.fill(0);
    system.diagonal.fill(0);
    for (let j = 0; j < form.size; j++) system.diagonal[j] = form.variableScales[j] ** -2;
    right.fill(0).set(this.gradient);
    this.barrier.addMultipliers(right);
    scale(right, -1);
    const solved = system.solveUnshifted(right, this.step);
    if (solved && largestProduct(this.multiplierStep, form.constraintScales) <= LARGEST_ESTIMATE)
      multipliers.set(this.multiplierStep);
    else multipliers.fill(0);
    this.refreshLagrangian();
  }

  /** Forgets the quasi-Newton Hessian, for one whose first step moves no scaled variable by much more than 1. */
  resetApproximation(): void {
    this.approximation?.reset(Math.max(1, this.dualInfeasibility()));
  }

  /** Solves the primal-dual equations for the step. False if they cannot be solved. */
  findStep(): boolean {
    const { form, matrix, system, barrier, point, right, approximation } = this;
    if (approximation) approximation.fill(matrix.hessian);
    else matrix.fillHessian(point.x, form.objectiveFactor, this.multipliers);
    barrier.addCurvature(point.w, system.diagonal.fill(0));
    right.set(this.lagrangianGradient);
    barrier.addGradient(point.w, right);
    right.set(point.residuals, form.size);
    scale(right, -1);
    return system.solveCorrected(right, this.step, barrier.mu, approximation?.lowRank);
  }

  /** Evaluates the trial point this far along the step. False if a value there is not finite. */
  tryStep(length: number): boolean {
    const { point, trial, step } = this;
    for (let j = 0; j < trial.w.length; j++) trial.w[j] = point.w[j] + length * step[j];
    this.barrier.keepInside(trial.w);
    return this.form.evaluate(trial);
  }

  /** Moves to the trial point with all multipliers. False, and stays, if a derivative there is not finite. */
  acceptTrial(length: number): boolean {
    const { approximation, gradientChange, displacement } = this;
    addMultiple(this.multipliers, length, this.multiplierStep);
    if (approximation) {
      this.refreshLagrangian();
      this.work.set(this.lagrangianGradient);
    }
    if (!this.differentiate(this.trial)) {
      addMultiple(this.multipliers, -length, this.multiplierStep);
      this.differentiate();
      return false;
    }
    if (approximation) {
      for (let j = 0; j < displacement.length; j++) {
        displacement[j] = this.trial.w[j] - this.point.w[j];
        gradientChange[j] = this.lagrangianGradient[j] - gradientChange[j];
      }
      approximation.update(displacement, gradientChange);
    }
    this.moveToTrial(length);
    return true;
  }

  /** Moves the variables and the bounds' multipliers, and leaves λ and the derivatives as they are. */
  moveToTrial(length: number): void {
    const { point, trial } = this;
    this.barrier.advance(point.w, this.step, trial.w);
    this.point = trial;
    this.trial = point;
    this.stepLength = length;
  }
}
