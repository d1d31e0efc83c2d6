import { ComputationError } from '../base/errors.js';
import { largestMagnitude } from '../base/linear-algebra.js';
import { quote } from '../data/wording.js';
import { addToGradients, type ByGroup, type DifferencedTerm } from '../model/program/differenced-curvature.js';
import { slice, type Constraints, type Slice, type Variables } from '../model/program/parts.js';
import type { Program } from '../model/program/program.js';
import type { BellmanTerm } from './bellman.js';
import { placeOf, type Panel } from './panel.js';
import type { Parameters } from './parameters.js';
import { PathJacobian } from './path-jacobian.js';
import { Period } from './period.js';
import { INNER_TOLERANCE } from './problem.js';

const MAX_INVERSION_STEPS = 200;
const SHORTEST_STEP = 1e-6;

/**
 * Each market's path through time: the share equations define ξ, and the purchases define the next period's mix of
 * types. Its objective is Σ log det A, the part of log det(∂s/∂ξ) that is not data.
 */
export class PathTerm implements DifferencedTerm {
  /** For each period, ξ and then the next period's log odds. */
  readonly paths: Variables;
  readonly constraints: Constraints;
  readonly inputs: readonly Slice<Variables>[];
  readonly width: number;
  private readonly weights: Variables;
  private readonly period: Period;
  /** The size of what cancels in each of the period's utilities, which bounds their precision. */
  private readonly largestTerms: Float64Array;
  private readonly own: PathJacobian;
  /** The polynomials at each period's prices. */
  private readonly bases: Float64Array[];
  private readonly blocks: Record<'own' | 'tastes' | 'weights', Float64Array> & { openings: Float64Array[] };

  constructor(
    program: Program,
    private readonly panel: Panel,
    private readonly parameters: Parameters,
    private readonly theta: Variables,
    { grid, weights }: BellmanTerm,
  ) {
    const { products, types, rho, logOdds } = parameters;
    this.weights = weights;
    this.period = new Period(products, types);
    this.largestTerms = new Float64Array(products * types);
    this.own = new PathJacobian(panel, types);
    const width = (this.width = this.own.width);
    this.bases = Array.from(panel.opens, (_, t) => grid.basis(panel.prices.subarray(t * products)));
    const size = panel.opens.length * width;
    const markets = new Int32Array(size);
    panel.markets.forEach(({ first, count }, market) => markets.fill(market, first * width, (first + count) * width));
    const label = (index: number): string => `${Math.floor(index / width)},${index % width}`;
    this.paths = program.addVariables({ name: 'paths', size, label, markets });
    this.constraints = program.addConstraints('shares', this.paths);
    this.constraints.inverse = this.own;
    this.inputs = [slice(theta), slice(weights), slice(this.paths)];
    const rows = slice(this.constraints);
    const opening = ({ first }: Panel['markets'][number]): Float64Array =>
      program.addJacobian('dense', slice(this.constraints, first * width, width), slice(theta, logOdds, types - 1));
    this.blocks = {
      own: program.addJacobian(this.own.pattern(), rows, slice(this.paths)),
      tastes: program.addJacobian('dense', rows, slice(theta, 0, rho)),
      weights: program.addJacobian('dense', rows, slice(weights)),
      openings: types > 1 ? panel.markets.map(opening) : [],
    };
    program.addTerm(this);
  }

  restore(): void {
    for (let t = 0; t < this.bases.length; t++) {
      this.invert(t);
      this.advance(t);
    }
  }

  /** The reverse of `restore`: the log odds of buying each product against waiting, at these ξ. */
  predict(xi: Float64Array): Float64Array {
    const { products } = this.parameters;
    const logOdds = new Float64Array(xi.length);
    for (let t = 0; t < this.bases.length; t++) {
      this.paths.values.set(xi.subarray(t * products, (t + 1) * products), t * this.width);
      this.load(t);
      logOdds.set(this.period.outputs.subarray(0, products), t * products);
      this.advance(t);
    }
    return logOdds;
  }

  evaluate(): number {
    const { period, width, panel } = this;
    const { products } = this.parameters;
    let sum = 0;
    for (let t = 0; t < this.bases.length; t++) {
      this.load(t);
      for (let i = 0; i < width; i++) {
        const target = i < products ? panel.logOdds[t * products + i] : this.paths.values[t * width + i];
        this.constraints.values[t * width + i] = period.outputs[i] - target;
      }
      if (!panel.opens[t]) sum += period.logDeterminant;
    }
    return sum;
  }

  addGradient(): void {
    if (this.parameters.types > 1) addToGradients(this.gradient(1, new Float64Array(this.paths.size)));
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    return this.gradient(objectiveFactor, this.constraints.multipliers);
  }

  jacobian(): void {
    const { period, own, blocks, width } = this;
    const { products, types, rho } = this.parameters;
    const unit = new Float64Array(width);
    for (const block of [blocks.tastes, blocks.weights, own.byXi]) block.fill(0);
    for (let t = 0; t < this.bases.length; t++) {
      this.load(t);
      own.inverses.set(period.inverse, t * products * products);
      for (let i = 0, row = t * width; i < width; i++, row++) {
        unit.fill(0)[i] = 1;
        period.pullBack(unit, 0);
        this.spread(
          t,
          blocks.tastes.subarray(row * rho),
          blocks.weights,
          row * this.weights.size,
          own.byXi,
          row * products,
        );
        for (let k = 0; k < types - 1; k++) own.byOdds[row * (types - 1) + k] = period.byLogOdds[k];
      }
    }
    own.copyTo(blocks.own);
    blocks.openings.forEach((block, market) => {
      const start = this.panel.markets[market].first * block.length;
      block.set(own.byOdds.subarray(start, start + block.length));
    });
  }

  /** Evaluates a period at the current variables. */
  load(t: number): Period {
    const { parameters, period, panel, width } = this;
    const { products, types } = parameters;
    const [theta, weights, paths, basis] = [this.theta.values, this.weights.values, this.paths.values, this.bases[t]];
    for (let k = 0; k < types; k++) {
      let waiting = 0;
      for (let i = 0, first = k * basis.length; i < basis.length; i++) waiting += basis[i] * weights[first + i];
      for (let j = 0; j < products; j++) {
        const flow = parameters.intercept(theta, k, j) - theta[parameters.alpha + k] * panel.prices[t * products + j];
        period.utilities[k * products + j] = flow + paths[t * width + j] - waiting;
        this.largestTerms[k * products + j] = Math.abs(flow) + Math.abs(waiting);
      }
      if (k < types - 1)
        period.logOdds[k] = panel.opens[t] ? theta[parameters.logOdds + k] : paths[t * width - (types - 1) + k];
    }
    period.evaluate();
    return period;
  }

  /** Takes the loaded period's outcome as the next one's mix of types. */
  private advance(t: number): void {
    for (let i = this.parameters.products; i < this.width; i++)
      this.paths.values[t * this.width + i] = this.period.outputs[i];
  }

  /** Passes the period's derivatives in utilities on to θ, the weights and ξ. */
  private spread(
    t: number,
    byTheta: Float64Array,
    byWeights: Float64Array,
    weightsAt: number,
    byXi: Float64Array,
    xiAt: number,
  ): void {
    const { parameters } = this;
    const { products, types } = parameters;
    const basis = this.bases[t];
    for (let k = 0; k < types; k++) {
      let total = 0;
      for (let j = 0; j < products; j++) {
        const slope = this.period.byUtility[k * products + j];
        total += slope;
        byXi[xiAt + j] += slope;
        byTheta[parameters.alpha + k] -= slope * this.panel.prices[t * products + j];
        parameters.addInterceptGradient(byTheta, k, j, slope);
      }
      const first = weightsAt + k * basis.length;
      for (let i = 0; i < basis.length; i++) byWeights[first + i] -= total * basis[i];
    }
  }

  private gradient(objectiveFactor: number, multipliers: Float64Array): ByGroup {
    const { period, width, panel } = this;
    const { products, types, logOdds } = this.parameters;
    const gradients = new Map(this.inputs.map(({ group }) => [group, new Float64Array(group.size)]));
    const [byTheta, byWeights, byPaths] = gradients.values();
    const weights = new Float64Array(width);
    for (let t = 0, first = 0; t < this.bases.length; t++, first += width) {
      // With one type the equations are linear, and their derivatives do not depend on the point.
      if (types > 1) this.load(t);
      for (let i = 0; i < width; i++) weights[i] = multipliers[first + i];
      period.pullBack(weights, panel.opens[t] ? 0 : objectiveFactor);
      this.spread(t, byTheta, byWeights, 0, byPaths, first);
      for (let k = 0; k < types - 1; k++) {
        byPaths[first + products + k] -= weights[products + k];
        if (panel.opens[t]) byTheta[logOdds + k] += period.byLogOdds[k];
        else byPaths[first - (types - 1) + k] += period.byLogOdds[k];
      }
    }
    return gradients;
  }

  /** Solves a period's share equations for ξ by damped Newton steps, and leaves it loaded. */
  private invert(t: number): void {
    const { period, panel } = this;
    const { products } = this.parameters;
    const xi = this.paths.values.subarray(t * this.width, t * this.width + products);
    const missesAt = (): Float64Array => {
      this.load(t);
      return xi.map((_, j) => panel.logOdds[t * products + j] - period.outputs[j]);
    };
    if (!xi.every(Number.isFinite)) xi.fill(0);
    let misses = missesAt();
    for (let steps = 0; steps < MAX_INVERSION_STEPS; steps++) {
      const error = largestMagnitude(misses);
      if (!Number.isFinite(error)) break;
      const magnitudes = [xi, period.utilities, period.logOdds, this.largestTerms].map(largestMagnitude);
      if (error <= INNER_TOLERANCE * Math.max(1, ...magnitudes)) return;
      const from = xi.slice();
      const step = xi.map((_, j) => misses.reduce((sum, miss, l) => sum + period.inverse[j * products + l] * miss, 0));
      for (let length = 1; length > SHORTEST_STEP; length /= 4) {
        for (let j = 0; j < products; j++) xi[j] = from[j] + length * step[j];
        misses = missesAt();
        if (largestMagnitude(misses) < error) break;
      }
    }
    const { market, period: number } = placeOf(panel, t);
    throw new ComputationError(`The shares of market ${quote(market)} in period ${number} could not be inverted.`);
  }
}
