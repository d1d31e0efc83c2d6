// Damped BFGS approximations B to the Lagrangian's Hessian, in the program's variables.
import { addMultiple, dot } from '../../base/linear-algebra.js';
import { triangle } from '../../base/packed.js';
import type { Pattern } from '../../sparsity/pattern.js';
import { LowRank } from './low-rank.js';
import type { StandardForm } from './standard-form.js';
import { scale, sumOfSquaredRatios } from './vectors.js';

/** Up to this many variables B is kept whole. */
const MOST_DENSE_VARIABLES = 100;
/** A long memory saves many iterations, but each step costs six vectors, so large programs remember fewer. */
const rememberedSteps = (variableCount: number): number => Math.min(30, Math.max(6, Math.floor(2e6 / variableCount)));
/** Powell's damping: one update leaves at least this fraction of the curvature along the step. */
const LEAST_CURVATURE = 0.2;

export abstract class QuasiNewton {
  /** The entries of B that stand in the KKT matrix. */
  abstract readonly pattern: Pattern;
  /** The part of B that does not. */
  readonly lowRank?: LowRank;
  /** Updates since the last reset. */
  updates = 0;
  /** B·s, during an update. */
  protected readonly product: Float64Array;

  constructor(protected readonly form: StandardForm) {
    this.product = new Float64Array(form.nlp.variableCount);
  }

  /** Makes B this multiple of the identity, in scaled variables. */
  reset(curvature: number): void {
    this.updates = 0;
    this.restart(curvature);
  }

  /** Learns that the step s changed the Lagrangian's gradient by y. Spoils y. */
  update(s: Float64Array, y: Float64Array): void {
    const seen = dot(s, y);
    const curvature = seen / sumOfSquaredRatios(s, this.form.variableScales);
    if (!Number.isFinite(curvature)) return;
    if (this.updates === 0 && curvature > 0) this.restart(curvature);
    this.multiply(s, this.product);
    const expected = dot(s, this.product);
    if (!(expected > 0)) return;
    if (seen < LEAST_CURVATURE * expected) {
      const weight = ((1 - LEAST_CURVATURE) * expected) / (expected - seen);
      scale(y, weight);
      addMultiple(y, 1 - weight, this.product);
    }
    this.absorb(s, y);
    this.updates++;
  }

  /** Writes the values of `pattern`. */
  abstract fill(out: Float64Array): void;
  protected abstract restart(curvature: number): void;
  protected abstract multiply(v: Float64Array, out: Float64Array): void;
  /** B += yy′ / s′y − Bss′B / s′Bs. */
  protected abstract absorb(s: Float64Array, y: Float64Array): void;
}

class DenseBfgs extends QuasiNewton {
  readonly pattern: Pattern;
  private readonly values: Float64Array;

  constructor(form: StandardForm) {
    super(form);
    const n = form.nlp.variableCount;
    this.values = new Float64Array(triangle(n));
    this.pattern = { rows: new Int32Array(triangle(n)), columns: new Int32Array(triangle(n)) };
    for (let i = 0, k = 0; i < n; i++) {
      for (let j = 0; j <= i; j++, k++) {
        this.pattern.rows[k] = i;
        this.pattern.columns[k] = j;
      }
    }
  }

  fill(out: Float64Array): void {
    out.set(this.values);
  }

  protected restart(curvature: number): void {
    this.values.fill(0);
    for (let i = 0; i < this.product.length; i++)
      this.values[triangle(i) + i] = curvature / this.form.variableScales[i] ** 2;
  }

  protected multiply(v: Float64Array, out: Float64Array): void {
    const { rows, columns } = this.pattern;
    out.fill(0);
    for (let k = 0; k < rows.length; k++) {
      out[rows[k]] += this.values[k] * v[columns[k]];
      if (rows[k] !== columns[k]) out[columns[k]] += this.values[k] * v[rows[k]];
    }
  }

  protected absorb(s: Float64Array, y: Float64Array): void {
    const { rows, columns } = this.pattern;
    const { product } = this;
    const seen = dot(s, y);
    const expected = dot(s, product);
    for (let k = 0; k < rows.length; k++)
      this.values[k] += (y[rows[k]] * y[columns[k]]) / seen - (product[rows[k]] * product[columns[k]]) / expected;
  }
}

/** A diagonal, and two columns for each of the last few steps. */
class LimitedMemoryBfgs extends QuasiNewton {
  readonly pattern: Pattern;
  override readonly lowRank = new LowRank();
  private readonly history: { readonly s: Float64Array; readonly y: Float64Array }[] = [];
  private curvature = 1;

  constructor(form: StandardForm) {
    super(form);
    const indices = new Int32Array(form.nlp.variableCount).map((_, j) => j);
    this.pattern = { rows: indices, columns: indices };
  }

  fill(out: Float64Array): void {
    for (let j = 0; j < out.length; j++) out[j] = this.curvature / this.form.variableScales[j] ** 2;
  }

  protected restart(curvature: number): void {
    this.curvature = curvature;
    this.history.length = this.lowRank.rank = 0;
  }

  protected multiply(v: Float64Array, out: Float64Array): void {
    this.fill(out);
    for (let j = 0; j < out.length; j++) out[j] *= v[j];
    this.lowRank.addProduct(1, v, out);
  }

  protected absorb(s: Float64Array, y: Float64Array): void {
    const oldest = this.history.length === rememberedSteps(s.length) ? this.history.shift() : undefined;
    oldest?.s.set(s);
    oldest?.y.set(y);
    this.history.push(oldest ?? { s: s.slice(), y: y.slice() });
    this.curvature = dot(s, y) / sumOfSquaredRatios(s, this.form.variableScales);
    this.lowRank.rank = 0;
    for (const pair of this.history) this.appendColumns(pair.s, pair.y);
  }

  private appendColumns(s: Float64Array, y: Float64Array): void {
    const { columns, rank } = this.lowRank;
    const added = (columns[rank] ??= new Float64Array(s.length));
    const subtracted = (columns[rank + 1] ??= new Float64Array(s.length));
    this.multiply(s, subtracted);
    const expected = dot(s, subtracted);
    if (!(expected > 0)) return;
    scale(subtracted, 1 / Math.sqrt(expected));
    added.set(y);
    scale(added, 1 / Math.sqrt(dot(s, y)));
    this.lowRank.rank += 2;
  }
}

export function quasiNewton(form: StandardForm): QuasiNewton {
  return form.nlp.variableCount <= MOST_DENSE_VARIABLES ? new DenseBfgs(form) : new LimitedMemoryBfgs(form);
}
