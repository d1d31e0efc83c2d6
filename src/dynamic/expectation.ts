// E[ log(exp v(p′) + Σ_j exp u′_j) | p ] by Gauss–Hermite quadrature. Product j's price depends on its own two shocks
// alone, so v is summed onto the points one product at a time, at a cost per point that does not grow with the weights.
import { productRule } from '../integration/gauss-hermite.js';
import type { Rule } from '../integration/rule.js';
import type { DenseKernels, Workspace } from '../runtime/workspace.js';
import type { ChebyshevGrid } from './chebyshev.js';
import { MeanLog } from './mean-log.js';
import type { Parameters } from './parameters.js';

/** One product's values at each of its pairs of shocks, and the expectation's derivatives in them. */
interface Draws {
  readonly prices: Float64Array;
  readonly attractions: Float64Array;
  readonly polynomials: Float64Array;
  readonly slopes: Float64Array;
  readonly byPrice: Float64Array;
  readonly byUtility: Float64Array;
}

function transpose(matrix: Float64Array, rows: number, out: Float64Array): void {
  const columns = matrix.length / rows;
  for (let i = 0; i < rows; i++) for (let j = 0; j < columns; j++) out[j * rows + i] = matrix[i * columns + j];
}

export class Expectation {
  private readonly dense: DenseKernels;
  private readonly shocks: Rule;
  private readonly pairs: number;
  private readonly draws: Draws[];
  /** Stage j is indexed by the polynomials of the products from j on, and then by the others' shocks. The last is v. */
  private readonly stages: Float64Array[];
  private readonly adjoints: Float64Array[];
  /** Room for the transposes of an adjoint and of a product's polynomials. */
  private readonly turned: Float64Array[];
  private readonly square: Float64Array;
  private readonly pointWeights: Float64Array;
  /** At each point, exp v and the sum of all the exponentials. */
  private readonly waiting: Float64Array;
  private readonly totals: Float64Array;
  private readonly shifts: Float64Array;
  private readonly meanLog: MeanLog;

  constructor(
    { arena, dense }: Workspace,
    private readonly parameters: Parameters,
    private readonly grid: ChebyshevGrid,
    nodes: number,
  ) {
    const { dimensions, width } = grid;
    const pairs = (this.pairs = nodes * nodes);
    // The kernel takes exponentials two at a time.
    const even = (length: number): number => length + (length % 2);
    const zeros = (length: number): Float64Array => arena.floats(even(length)).subarray(0, length);
    this.dense = dense;
    this.shocks = productRule(nodes, 2);
    this.draws = Array.from({ length: dimensions }, () => ({
      prices: zeros(pairs),
      attractions: zeros(pairs),
      polynomials: zeros(pairs * width),
      slopes: zeros(pairs * width),
      byPrice: zeros(pairs),
      byUtility: zeros(pairs),
    }));
    this.stages = Array.from({ length: dimensions + 1 }, (_, j) => zeros(pairs ** j * width ** (dimensions - j)));
    this.adjoints = this.stages.map((stage) => zeros(stage.length));
    this.turned = this.stages.slice(0, -1).map((stage) => zeros(stage.length));
    this.square = zeros(width * pairs);
    this.pointWeights = productRule(nodes, 2 * dimensions).weights;
    this.waiting = zeros(this.pointWeights.length);
    this.totals = zeros(this.pointWeights.length);
    this.shifts = zeros(even(this.pointWeights.length));
    this.meanLog = new MeanLog(this.pointWeights);
  }

  /** For a type whose v has these weights, at today's prices. */
  at(theta: Float64Array, type: number, weights: Float64Array, prices: ArrayLike<number>): number {
    const { draws, pairs, waiting, totals } = this;
    this.stages[0].set(weights);
    let top = -Infinity;
    for (let j = 0; j < draws.length; j++) {
      top = Math.max(top, this.drawProduct(theta, type, j, prices));
      this.contract(j);
    }
    const values = this.stages[draws.length];
    for (let point = 0; point < values.length; point++) if (values[point] > top) top = values[point];

    // The products' exponentials are summed over a grid that grows by one product at a time.
    totals[0] = 0;
    for (let j = 0, length = 1; j < draws.length; j++, length *= pairs) {
      const { attractions } = draws[j];
      for (let r = 0; r < pairs; r++) attractions[r] = Math.exp(attractions[r] - top);
      for (let outer = length - 1; outer >= 0; outer--) {
        const before = totals[outer];
        for (let r = 0; r < pairs; r++) totals[outer * pairs + r] = before + attractions[r];
      }
    }
    const shifts = this.shifts.fill(top).byteOffset;
    this.dense.exponentiate(waiting.byteOffset, values.byteOffset, shifts, totals.byteOffset, this.shifts.length);
    return top + this.meanLog.of(totals);
  }

  /** After `at` with the same arguments: adds `scale` times its gradient in θ, and returns that in the weights. */
  addGradient(
    theta: Float64Array,
    type: number,
    prices: ArrayLike<number>,
    scale: number,
    out: Float64Array,
  ): Float64Array {
    const { draws, pairs, pointWeights, waiting, totals } = this;
    const byValue = this.adjoints[draws.length];
    for (let point = 0; point < totals.length; point++) {
      totals[point] = (scale * pointWeights[point]) / totals[point];
      byValue[point] = totals[point] * waiting[point];
    }
    for (let j = draws.length - 1; j >= 0; j--) {
      const { byUtility, attractions } = draws[j];
      byUtility.fill(0);
      for (let outer = 0, length = pairs ** j; outer < length; outer++) {
        let sum = 0;
        for (let r = 0; r < pairs; r++) {
          byUtility[r] += totals[outer * pairs + r] * attractions[r];
          sum += totals[outer * pairs + r];
        }
        totals[outer] = sum;
      }
      this.contractBack(j);
      this.addProductGradient(theta, type, j, prices, out);
    }
    return this.adjoints[0];
  }

  /** Fills a product's next prices, their polynomials and, in `attractions`, its utilities. Returns the largest. */
  private drawProduct(theta: Float64Array, type: number, j: number, today: ArrayLike<number>): number {
    const { parameters, grid } = this;
    const { prices, attractions, polynomials, slopes } = this.draws[j];
    const [first, second] = this.shocks.nodes;
    const [a, c] = [Math.exp(theta[parameters.logA]), Math.exp(theta[parameters.logC])];
    const [mean, intercept] = [parameters.forecast(theta, j, today, 0), parameters.intercept(theta, type, j)];
    let top = -Infinity;
    for (let r = 0; r < this.pairs; r++) {
      prices[r] = mean + theta[parameters.b] * first[r] + c * second[r];
      attractions[r] = intercept - theta[parameters.alpha + type] * prices[r] + a * first[r];
      top = Math.max(top, attractions[r]);
      grid.line(j, prices[r], polynomials, slopes, r * grid.width);
    }
    return top;
  }

  private addProductGradient(
    theta: Float64Array,
    type: number,
    j: number,
    today: ArrayLike<number>,
    out: Float64Array,
  ): void {
    const { parameters } = this;
    const { prices, byPrice, byUtility } = this.draws[j];
    const [first, second] = this.shocks.nodes;
    const [a, c] = [Math.exp(theta[parameters.logA]), Math.exp(theta[parameters.logC])];
    let byIntercept = 0;
    let byMean = 0;
    for (let r = 0; r < this.pairs; r++) {
      const slope = byPrice[r] - theta[parameters.alpha + type] * byUtility[r];
      byIntercept += byUtility[r];
      byMean += slope;
      out[parameters.alpha + type] -= byUtility[r] * prices[r];
      out[parameters.logA] += byUtility[r] * a * first[r];
      out[parameters.b] += slope * first[r];
      out[parameters.logC] += slope * c * second[r];
    }
    parameters.addInterceptGradient(out, type, j, byIntercept);
    parameters.addForecastGradient(out, j, today, 0, byMean);
  }

  /** to[rest, r] = Σ_i from[i, rest] · polynomials[r, i] */
  private contract(j: number): void {
    const { pairs, square } = this;
    const { width } = this.grid;
    const [from, to] = [this.stages[j], this.stages[j + 1]];
    const rest = from.length / width;
    transpose(this.draws[j].polynomials, pairs, square);
    this.dense.multiplyAdd(
      to.fill(0).byteOffset,
      pairs,
      from.byteOffset,
      1,
      rest,
      square.byteOffset,
      pairs,
      rest,
      pairs,
      width,
      1,
    );
  }

  /** The reverse of `contract`: derivatives in the stage before, and in product j's prices by way of v. */
  private contractBack(j: number): void {
    const { dense, pairs, square } = this;
    const { width } = this.grid;
    const { polynomials, slopes, byPrice } = this.draws[j];
    const [from, byTo, turned] = [this.stages[j], this.adjoints[j + 1].byteOffset, this.turned[j]];
    const rest = from.length / width;
    dense.multiplyAdd(
      turned.fill(0).byteOffset,
      width,
      byTo,
      pairs,
      1,
      polynomials.byteOffset,
      width,
      rest,
      width,
      pairs,
      1,
    );
    transpose(turned, rest, this.adjoints[j]);
    dense.multiplyAdd(square.fill(0).byteOffset, pairs, from.byteOffset, rest, 1, byTo, pairs, width, pairs, rest, 1);
    for (let r = 0; r < pairs; r++) {
      byPrice[r] = 0;
      for (let i = 0; i < width; i++) byPrice[r] += slopes[r * width + i] * square[i * pairs + r];
    }
  }
}
