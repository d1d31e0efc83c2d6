// Generalised empirical likelihood. Each unit u, a row or a cluster, has moments g_u and a weight proportional to
// ρ′(t′g_u). The tilt t is a variable, defined by the constraint that the weighted moments vanish:
//   minimise 2 Σ_u ρ(t′g_u)   subject to   Σ_u ρ′(t′g_u) g_u = 0.
// This is the dual of choosing the weights themselves, and has M variables in their place. Its minimum is the
// likelihood-ratio statistic of the overidentifying restrictions.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';
import { ComputationError } from '../../base/errors.js';
import { addMultiple, dot } from '../../base/linear-algebra.js';
import { addToGradients, type ByGroup, type DifferencedTerm } from '../program/differenced-curvature.js';
import { type Constraints, slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { Divergence } from '../spec.js';
import type { Residuals } from './residuals.js';

const NEWTON_STEPS = 100;
const HALVINGS = 40;
/** On Newton's decrement, relative to the objective. */
const TOLERANCE = 1e-24;

/** ρ, ρ′ and ρ″, where ρ(0) = 0, ρ′(0) = 1 and ρ″(0) = −1. */
type Carrier = (v: number, units: number) => readonly [number, number, number];

const CARRIERS: Readonly<Record<Divergence, Carrier>> = {
  // No weight can exceed 1, so the logarithm may go on as a parabola below 1/n (Owen 2001), and is never undefined.
  empirical(v, units) {
    const z = 1 + v;
    if (z * units >= 1) return [Math.log1p(v), 1 / z, -1 / z ** 2];
    return [-Math.log(units) - 1.5 + 2 * units * z - (units * z) ** 2 / 2, 2 * units - units ** 2 * z, -(units ** 2)];
  },
  'exponential-tilting': (v) => [-Math.expm1(-v), Math.exp(-v), -Math.exp(-v)],
  'continuously-updated': (v) => [v - (v * v) / 2, 1 - v, -1],
};

/** Σρ, and ρ′ and ρ″ by unit. */
interface Tilted {
  readonly sum: number;
  readonly slopes: Float64Array;
  readonly curves: Float64Array;
}

export class EmpiricalLikelihood implements DifferencedTerm {
  readonly constraints: Constraints;
  private readonly tilt: Variables;
  private readonly unitCount: number;
  private readonly byTilt: Float64Array;
  private readonly blocks: ByGroup;

  /** `units` gives each row's unit, counted from 0. */
  constructor(
    program: Program,
    private readonly equations: readonly Residuals[],
    private readonly units: Int32Array,
    private readonly divergence: Divergence,
  ) {
    const labels = equations.flatMap(({ equation }) => equation.instrumentNames);
    this.unitCount = units.reduce((most, unit) => Math.max(most, unit + 1), 0);
    this.tilt = program.addVariables({ name: 'tilt', size: labels.length, label: (m) => labels[m] });
    this.constraints = program.addConstraints('weightedMoments', this.tilt);
    const block = (group: Variables): Float64Array =>
      program.addJacobian('dense', slice(this.constraints), slice(group));
    this.blocks = new Map(
      equations.flatMap(({ coefficients, outcome }) => [coefficients, outcome]).map((group) => [group, block(group)]),
    );
    this.byTilt = block(this.tilt);
    program.addTerm(this);
  }

  /** Each row's weight, which is its unit's. Those of the units sum to 1. */
  weights(): Float64Array {
    const { slopes } = this.tilted(this.unitMoments(), this.tilt.values);
    const total = slopes.reduce((sum, slope) => sum + slope, 0);
    return Float64Array.from(this.units, (unit) => slopes[unit] / total);
  }

  /** Newton's method on a concave function of t, which has a maximum only if positive weights can balance the moments. */
  restore(): void {
    const moments = this.unitMoments();
    let tilt = new Float64Array(this.tilt.size);
    let at = this.tilted(moments, tilt);
    for (let steps = 0; steps < NEWTON_STEPS; steps++) {
      const gradient = moments.map((column) => dot(column, at.slopes));
      const cholesky = new CholeskyDecomposition(secondMoments(moments, at.curves).neg());
      if (!cholesky.isPositiveDefinite()) break;
      const step = Float64Array.from(cholesky.solve(Matrix.columnVector(gradient)).to1DArray());
      const decrement = dot(step, Float64Array.from(gradient));
      // Weights that all vanish are no solution.
      const mass = at.slopes.reduce((sum, slope) => sum + slope, 0);
      if (decrement <= TOLERANCE * Math.max(1, at.sum) && mass > 1e-6) return this.tilt.values.set(tilt);
      const from = { tilt, sum: at.sum };
      for (let tries = 0, length = 1; tries < HALVINGS; tries++, length /= 2) {
        tilt = from.tilt.map((value, m) => value + length * step[m]);
        at = this.tilted(moments, tilt);
        if (at.sum >= from.sum - 1e-12 * Math.max(1, from.sum)) break;
      }
    }
    throw new ComputationError(
      `No positive weights on the ${this.unitCount} ${this.unitCount === this.units.length ? 'rows' : 'clusters'} make all ` +
        `${this.tilt.size} moments zero at these parameters. Use fewer instruments or finer clusters, or the estimator "gmm".`,
    );
  }

  evaluate(): number {
    const moments = this.unitMoments();
    const { sum, slopes } = this.tilted(moments, this.tilt.values);
    this.constraints.values.set(moments.map((column) => dot(column, slopes)));
    return 2 * sum;
  }

  addGradient(): void {
    addToGradients(this.gradient(this.unitMoments(), 1, new Float64Array(this.tilt.size)));
  }

  jacobian(): void {
    const moments = this.unitMoments();
    const tilted = this.tilted(moments, this.tilt.values);
    const tiltedRows = this.combineInstruments(this.tilt.values);
    this.byTilt.set(secondMoments(moments, tilted.curves).to1DArray());
    moments.forEach((_, m) => {
      const unit = new Float64Array(moments.length).fill(1, m, m + 1);
      for (const [group, row] of this.throughErrors(moments, tilted, tiltedRows, 0, unit))
        this.blocks.get(group)?.set(row, m * group.size);
    });
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    return this.gradient(this.unitMoments(), objectiveFactor, this.constraints.multipliers);
  }

  /** Of σ·objective + λ′constraints. */
  private gradient(moments: Float64Array[], sigma: number, lambda: Float64Array): ByGroup {
    const tilted = this.tilted(moments, this.tilt.values);
    const weights = combine(moments, lambda).map(
      (value, unit) => value * tilted.curves[unit] + 2 * sigma * tilted.slopes[unit],
    );
    const gradient = this.throughErrors(moments, tilted, this.combineInstruments(this.tilt.values), sigma, lambda);
    return gradient.set(
      this.tilt,
      Float64Array.from(moments, (column) => dot(column, weights)),
    );
  }

  /** In a row's error, with q its instruments: (2σρ′ + ρ″·λ′g)·t′q + ρ′·λ′q. */
  private throughErrors(
    moments: Float64Array[],
    { slopes, curves }: Tilted,
    tiltedRows: Float64Array[],
    sigma: number,
    lambda: Float64Array,
  ): ByGroup {
    const { units } = this;
    const weighted = combine(moments, lambda);
    const byErrors = this.combineInstruments(lambda).map((own, side) =>
      own.map(
        (value, row) =>
          (2 * sigma * slopes[units[row]] + curves[units[row]] * weighted[units[row]]) * tiltedRows[side][row] +
          slopes[units[row]] * value,
      ),
    );
    return new Map(this.equations.flatMap((equation, side) => equation.pullBack(byErrors[side])));
  }

  /** For each equation, its instruments times its part of the coefficients. */
  private combineInstruments(coefficients: Float64Array): Float64Array[] {
    let next = 0;
    return this.equations.map(({ equation: { basis } }) =>
      combine(basis, coefficients.subarray(next, (next += basis.length))),
    );
  }

  /** A column for each moment, with an entry for each unit. */
  private unitMoments(): Float64Array[] {
    const { units } = this;
    return this.equations.flatMap((residuals) => {
      const errors = residuals.errors();
      return residuals.equation.basis.map((instrument) => {
        const sums = new Float64Array(this.unitCount);
        for (let row = 0; row < units.length; row++) sums[units[row]] += instrument[row] * errors[row];
        return sums;
      });
    });
  }

  private tilted(moments: Float64Array[], tilt: Float64Array): Tilted {
    const slopes = combine(moments, tilt);
    const curves = new Float64Array(slopes.length);
    let sum = 0;
    slopes.forEach((v, unit) => {
      const [value, slope, curve] = CARRIERS[this.divergence](v, this.unitCount);
      sum += value;
      [slopes[unit], curves[unit]] = [slope, curve];
    });
    return { sum, slopes, curves };
  }
}

function combine(columns: readonly Float64Array[], coefficients: Float64Array): Float64Array {
  const sums = new Float64Array(columns[0].length);
  columns.forEach((column, m) => coefficients[m] !== 0 && addMultiple(sums, coefficients[m], column));
  return sums;
}

/** Σ_u weight·g g′ */
function secondMoments(moments: readonly Float64Array[], weights: Float64Array): Matrix {
  const sums = new Matrix(moments.length, moments.length);
  moments.forEach((column, m) => {
    const weighted = column.map((value, unit) => value * weights[unit]);
    for (let n = 0; n <= m; n++) {
      const sum = dot(weighted, moments[n]);
      sums.set(m, n, sum).set(n, m, sum);
    }
  });
  return sums;
}
