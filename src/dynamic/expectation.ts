// E[ log(exp v(p′) + Σ_j exp u′_j) | p ] by Gauss–Hermite quadrature. Product j's price depends on its own two shocks
// alone, so v is summed onto the points one product at a time, at a cost per point that does not grow with the weights.
import { productRule } from '../integration/gauss-hermite.js';
import type { Rule } from '../integration/rule.js';
import type { ChebyshevGrid } from './chebyshev.js';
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

export class Expectation {
  private readonly shocks: Rule;
  private readonly pairs: number;
  private readonly draws: Draws[];
  /** Stage j has the first j products at their shocks and the rest as weights. The last is v at every point. */
  private readonly stages: Float64Array[];
  private readonly adjoints: Float64Array[];
  private readonly pointWeights: Float64Array;
  /** At each point, exp v and the sum of all the exponentials. */
  private readonly waiting: Float64Array;
  private readonly totals: Float64Array;

  constructor(
    private readonly parameters: Parameters,
    private readonly grid: ChebyshevGrid,
    nodes: number,
  ) {
    const { dimensions, width } = grid;
    const pairs = (this.pairs = nodes * nodes);
    const zeros = (length: number): Float64Array => new Float64Array(length);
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
    this.adjoints = this.stages.map((stage) => stage.slice());
    this.pointWeights = productRule(nodes, 2 * dimensions).weights;
    this.waiting = zeros(this.pointWeights.length);
    this.totals = zeros(this.pointWeights.length);
  }

  /** For a type whose v has these weights, at today's prices. */
  at(theta: Float64Array, type: number, weights: Float64Array, prices: ArrayLike<number>): number {
    const { draws, pairs, pointWeights, waiting, totals } = this;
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
    let mean = 0;
    for (let point = 0; point < values.length; point++) {
      totals[point] += waiting[point] = Math.exp(values[point] - top);
      mean += pointWeights[point] * Math.log(totals[point]);
    }
    return top + mean;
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

  /** to[outer, r, inner] = Σ_i polynomials[r, i] · from[outer, i, inner] */
  private contract(j: number): void {
    const { pairs } = this;
    const { width, dimensions } = this.grid;
    const [from, to, { polynomials }] = [this.stages[j], this.stages[j + 1], this.draws[j]];
    const [outers, inners] = [pairs ** j, width ** (dimensions - j - 1)];
    for (let outer = 0, target = 0; outer < outers; outer++) {
      for (let r = 0; r < pairs; r++) {
        for (let inner = 0; inner < inners; inner++) {
          let sum = 0;
          for (let i = 0; i < width; i++)
            sum += polynomials[r * width + i] * from[(outer * width + i) * inners + inner];
          to[target++] = sum;
        }
      }
    }
  }

  /** The reverse of `contract`: derivatives in the stage before, and in product j's prices by way of v. */
  private contractBack(j: number): void {
    const { pairs } = this;
    const { width, dimensions } = this.grid;
    const [from, byFrom, byTo] = [this.stages[j], this.adjoints[j], this.adjoints[j + 1]];
    const { polynomials, slopes, byPrice } = this.draws[j];
    const [outers, inners] = [pairs ** j, width ** (dimensions - j - 1)];
    byFrom.fill(0);
    byPrice.fill(0);
    for (let outer = 0, target = 0; outer < outers; outer++) {
      for (let r = 0; r < pairs; r++) {
        for (let inner = 0; inner < inners; inner++) {
          const adjoint = byTo[target++];
          let slope = 0;
          for (let i = 0, source = outer * width * inners + inner; i < width; i++, source += inners) {
            byFrom[source] += polynomials[r * width + i] * adjoint;
            slope += slopes[r * width + i] * from[source];
          }
          byPrice[r] += slope * adjoint;
        }
      }
    }
  }
}
