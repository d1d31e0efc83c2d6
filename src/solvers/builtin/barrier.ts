import type { StandardForm } from './standard-form.js';

/** A bound this large is none, as in Ipopt. */
const NO_BOUND = 1e19;
/** κ_d: a linear term that keeps a variable with one bound from being pushed away for ever. */
const DAMPING = 1e-5;
/** κ_Σ: how far a multiplier may stray from μ / gap. */
const STRAY = 1e10;

/** The finite bounds of the free variables: their logarithmic barrier, and their multipliers z. */
export class Barrier {
  readonly count: number;
  mu = 0;
  private readonly variables: Int32Array;
  /** +1 for a lower bound and −1 for an upper one. */
  private readonly signs: Float64Array;
  private readonly bounds: Float64Array;
  private readonly damping: Float64Array;
  private readonly z: Float64Array;

  constructor(private readonly form: StandardForm) {
    const { lower, upper } = form;
    const variables: number[] = [];
    const signs: number[] = [];
    for (let j = 0; j < form.size; j++) {
      if (lower[j] === upper[j]) continue;
      if (lower[j] > -NO_BOUND) signs[variables.push(j) - 1] = 1;
      if (upper[j] < NO_BOUND) signs[variables.push(j) - 1] = -1;
    }
    this.count = variables.length;
    this.variables = Int32Array.from(variables);
    this.signs = Float64Array.from(signs);
    this.bounds = this.signs.map((sign, k) => (sign > 0 ? lower : upper)[variables[k]]);
    this.damping = this.signs.map((_, k) =>
      variables[k - 1] === variables[k] || variables[k + 1] === variables[k] ? 0 : DAMPING,
    );
    this.z = new Float64Array(this.count);
  }

  /** Moves w off each bound by this fraction of the bound's size or of the interval, whichever is less. */
  pushInside(w: Float64Array, fraction: number): void {
    const { lower, upper, variableScales } = this.form;
    for (let k = 0; k < this.count; k++) {
      const j = this.variables[k];
      const room = Math.min(Math.max(variableScales[j], Math.abs(this.bounds[k])), upper[j] - lower[j]);
      if (this.gap(w, k) < fraction * room) w[j] = this.bounds[k] + this.signs[k] * fraction * room;
    }
    this.keepInside(w);
  }

  /** Undoes any rounding onto a bound or past it. */
  keepInside(w: Float64Array): void {
    const { lower, upper } = this.form;
    for (let k = 0; k < this.count; k++) {
      if (this.gap(w, k) > 0) continue;
      const j = this.variables[k];
      w[j] = this.bounds[k] + this.signs[k] * Math.min(this.rounding(k), (upper[j] - lower[j]) / 2);
    }
  }

  /** Sets every scaled multiplier to one. */
  resetMultipliers(): void {
    for (let k = 0; k < this.count; k++) this.z[k] = 1 / this.form.variableScales[this.variables[k]];
  }

  /** Puts the multipliers on the central path. */
  centreMultipliers(w: Float64Array): void {
    for (let k = 0; k < this.count; k++) this.z[k] = this.mu / this.gap(w, k);
  }

  value(w: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < this.count; k++) {
      const gap = this.gap(w, k) / this.form.variableScales[this.variables[k]];
      sum += this.damping[k] * gap - Math.log(gap);
    }
    return this.mu * sum;
  }

  addGradient(w: Float64Array, out: Float64Array): void {
    for (let k = 0; k < this.count; k++) {
      const j = this.variables[k];
      out[j] += this.signs[k] * this.mu * (this.damping[k] / this.form.variableScales[j] - 1 / this.gap(w, k));
    }
  }

  /** Adds the bounds' part of the Lagrangian's gradient. */
  addMultipliers(out: Float64Array): void {
    for (let k = 0; k < this.count; k++) out[this.variables[k]] -= this.signs[k] * this.z[k];
  }

  /** Adds Σ = z / gap, the primal-dual Hessian of the barrier. */
  addCurvature(w: Float64Array, diagonal: Float64Array): void {
    for (let k = 0; k < this.count; k++) diagonal[this.variables[k]] += this.z[k] / this.gap(w, k);
  }

  /** The largest |z·gap − μ|, beyond what the rounding of w explains. */
  complementarity(w: Float64Array, mu: number): number {
    let largest = 0;
    for (let k = 0; k < this.count; k++)
      largest = Math.max(largest, Math.abs(this.z[k] * this.gap(w, k) - mu) - 2 * this.z[k] * this.rounding(k));
    return largest;
  }

  /** The sum of the scaled multipliers. */
  multiplierSum(): number {
    let sum = 0;
    for (let k = 0; k < this.count; k++) sum += this.z[k] * this.form.variableScales[this.variables[k]];
    return sum;
  }

  /** The fraction-to-the-boundary rule: the longest step, up to 1, that leaves a part of every gap. */
  longestStep(w: Float64Array, step: Float64Array): number {
    const { fraction } = this;
    let length = 1;
    for (let k = 0; k < this.count; k++) {
      const approach = -this.signs[k] * step[this.variables[k]];
      if (approach > 0) length = Math.min(length, (fraction * this.gap(w, k)) / approach);
    }
    return length;
  }

  /** Takes the multipliers' own Newton step, as the variables move along `step` from one point to another. */
  advance(from: Float64Array, step: Float64Array, to: Float64Array): void {
    const { z, fraction } = this;
    let length = 1;
    for (let k = 0; k < this.count; k++) {
      const change = this.multiplierStep(from, step, k);
      if (change < 0) length = Math.min(length, (-fraction * z[k]) / change);
    }
    for (let k = 0; k < this.count; k++) {
      const central = this.mu / this.gap(to, k);
      z[k] = Math.min(Math.max(z[k] + length * this.multiplierStep(from, step, k), central / STRAY), central * STRAY);
    }
  }

  /** τ. */
  private get fraction(): number {
    return Math.max(0.99, 1 - this.mu);
  }

  private multiplierStep(w: Float64Array, step: Float64Array, k: number): number {
    return (this.mu - this.z[k] * this.signs[k] * step[this.variables[k]]) / this.gap(w, k) - this.z[k];
  }

  private gap(w: Float64Array, k: number): number {
    return this.signs[k] * (w[this.variables[k]] - this.bounds[k]);
  }

  private rounding(k: number): number {
    return Math.max(Number.EPSILON * Math.abs(this.bounds[k]), 1e-100);
  }
}
