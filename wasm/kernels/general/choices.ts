// Choice probabilities of any model, a few draws at a time, with the directions in which θ moves utility.
// With σ = 1/(1 − ρ), γ = σ − 1, C the probabilities within a nest, and bars for means under C and under P:
//   d log P_j = σ v_j − γ v̄_nest − v̄      for a change v in utilities.
// A change in ρ moves P and C exactly as v_j = log C_j does in its nests, so ρ is one more direction.
import { tileProbabilities } from '../demand/probabilities';
import { Demand, Market } from '../demand/records';
import { coefficients, LOGISTIC, NORMAL } from '../demand/utilities';
import { multiply } from '../dense/multiply';
import { addTimes, fill, row, takeTile, TILE_DRAWS, times } from '../dense/tile';
import { addMultiple, setMultiple } from '../dense/vector';
import { at, copy, get, getInt, mark, rewind, set, take, takeZeros } from '../memory';
import { Groups } from './groups';

/** Half a tile, since a dozen of these must stay in cache together. */
const CHUNK = TILE_DRAWS / 2;

@unmanaged
export class Choices {
  demand: Demand;
  market: Market;
  delta: usize;
  size: i32;
  /** The draws in hand. */
  first: i32;
  width: i32;
  weights: usize;
  all: Groups;
  nests: Groups;
  /** σ by product. */
  sharpness: usize;
  /** Tiles: P (the outside good last), C and log C. */
  p: usize;
  within: usize;
  logWithin: usize;
  /** Tiles by term: the coefficients, and their first and second derivatives in their index. */
  tastes: usize;
  slopes: usize;
  curves: usize;
  /** A row for each taste: the derivative of its term's coefficient. */
  factors: usize;
  /** Summed over the draws so far. */
  shares: usize;

  static create(demand: Demand, market: Market, delta: usize): Choices {
    const self = changetype<Choices>(take(offsetof<Choices>() >> 2));
    const size = market.products;
    const nestedRows = demand.nestCount > 0 ? size : 0;
    self.demand = demand;
    self.market = market;
    self.delta = delta;
    self.size = size;
    self.first = 0;
    self.width = 0;
    self.all = Groups.whole(size);
    self.nests =
      nestedRows > 0 ? Groups.create(demand.nests + 4 * market.firstRow, size, demand.nestCount, 0) : self.all;
    self.sharpness = take(size);
    for (let j = 0; j < size; j++) set(self.sharpness, j, demand.sharpness(market, j));
    self.p = takeTile(size + 1);
    self.within = takeTile(nestedRows);
    self.logWithin = takeTile(nestedRows);
    self.tastes = takeTile(demand.termCount);
    self.slopes = takeTile(demand.termCount);
    self.curves = takeTile(demand.termCount);
    self.factors = takeTile(demand.tasteCount);
    self.shares = takeZeros(size + 1);
    return self;
  }

  /** Moves on to the next draws. False when there are none. */
  next(): bool {
    const demand = this.demand;
    const market = this.market;
    const first = this.first + this.width;
    if (first >= market.draws) return false;
    const width = min(CHUNK, market.draws - first);
    this.first = first;
    this.width = width;
    this.weights = at(market.weights, first);
    coefficients(this.tastes, demand, market, first, width);
    tileProbabilities(
      this.p,
      this.within,
      this.logWithin,
      this.shares,
      this.tastes,
      demand,
      market,
      this.delta,
      first,
      width,
    );
    for (let k = 0; k < demand.termCount; k++) this.differentiateTransform(k);
    for (let p = 0; p < demand.tasteCount; p++) {
      if (this.separable(p))
        times(row(this.factors, p), demand.trait(market, p, first), row(this.slopes, demand.term(p)), width);
      else fill(row(this.factors, p), 0, width);
    }
    return true;
  }

  nested(): bool {
    return this.demand.nestCount > 0;
  }

  sigma(product: i32): f64 {
    return get(this.sharpness, product);
  }

  /** The position in θ of a product's ρ. */
  rho(product: i32): i32 {
    return getInt(this.demand.rhoOfNest, this.nests.of(product));
  }

  /** Whether the direction of θ_p is x_jk times its row of `factors`. */
  separable(p: i32): bool {
    return p < this.demand.tasteCount && !this.demand.variesByProduct(p);
  }

  /** out += values ∘ ∂u_j/∂θ_p, for characteristics `x`. */
  addAlong(out: usize, values: usize, p: i32, product: i32, x: usize): void {
    const demand = this.demand;
    if (p >= demand.tasteCount) {
      if (this.rho(product) === p) addTimes(out, 1, values, row(this.logWithin, product), this.width);
      return;
    }
    const trait = this.separable(p) ? row(this.factors, p) : demand.pairTrait(this.market, p, product, this.first);
    addTimes(out, get(x, product * demand.termCount + demand.term(p)), values, trait, this.width);
  }

  /** A row for each θ_p: Σ_j sorted_j ∘ ∂u_j/∂θ_p over one group. `sorted` has its rows in the order of the members. */
  project(out: usize, sorted: usize, groups: Groups, group: i32): void {
    const position = mark();
    const demand = this.demand;
    const terms = demand.termCount;
    const x = demand.x(this.market);
    const start = groups.start(group);
    const count = groups.sizeOf(group);
    const ownX = take(count * terms);
    const sums = takeTile(terms);
    for (let n = 0; n < count; n++) copy(at(ownX, n * terms), at(x, groups.member(start + n) * terms), terms);
    multiply(sums, TILE_DRAWS, ownX, 1, terms, row(sorted, start), TILE_DRAWS, terms, this.width, count);
    for (let p = 0; p < demand.thetaCount; p++) {
      if (this.separable(p)) {
        times(row(out, p), row(sums, demand.term(p)), row(this.factors, p), this.width);
        continue;
      }
      fill(row(out, p), 0, this.width);
      for (let n = start; n < start + count; n++) this.addAlong(row(out, p), row(sorted, n), p, groups.member(n), x);
    }
    rewind(position);
  }

  /** out = a ∘ b, product by product. */
  times(out: usize, a: usize, b: usize): void {
    for (let j = 0; j < this.size; j++) times(row(out, j), row(a, j), row(b, j), this.width);
  }

  /** out = (σ + shift)·a, product by product: σ·a for a shift of 0, and γ·a for −1. */
  sharpen(out: usize, a: usize, shift: f64): void {
    for (let j = 0; j < this.size; j++) setMultiple(row(out, j), this.sigma(j) + shift, row(a, j), this.width);
  }

  /**
   * out = ∂(Σ_j K_j P_j)/∂u = P ∘ (σK − γK̄_nest − K̄), for a tile K of values that are 0 at the outside good.
   * With nests, K is left as K − K̄_nest.
   */
  utilityGradient(out: usize, values: usize): void {
    const position = mark();
    const width = this.width;
    const mean = takeTile(1);
    const nestMeans = takeTile(this.nests.count);
    fill(mean, 0, width);
    for (let j = 0; j < this.size; j++) addTimes(mean, 1, row(this.p, j), row(values, j), width);
    if (this.nested()) {
      this.times(out, this.within, values);
      this.nests.sum(nestMeans, out, width);
    }
    for (let j = 0; j < this.size; j++) {
      copy(row(out, j), row(values, j), width);
      addMultiple(row(out, j), -1, mean, width);
      if (this.nested()) {
        addMultiple(row(values, j), -1, row(nestMeans, this.nests.of(j)), width);
        addMultiple(row(out, j), this.sigma(j) - 1, row(values, j), width);
      }
      times(row(out, j), row(out, j), row(this.p, j), width);
    }
    rewind(position);
  }

  private differentiateTransform(term: i32): void {
    const transform = getInt(this.demand.transforms, term);
    const slopes = row(this.slopes, term);
    if (transform === NORMAL) {
      fill(slopes, 1, this.width);
      return;
    }
    for (let i = 0; i < this.width; i++) {
      const value = get(row(this.tastes, term), i);
      set(slopes, i, transform === LOGISTIC ? value * (1 - value) : value);
      set(row(this.curves, term), i, transform === LOGISTIC ? value * (1 - value) * (1 - 2 * value) : value);
    }
  }
}
