// Bertrand's first-order conditions. With margins m = p − c, α = ∂u/∂p and ownership O, for each draw
//   A_j = Σ_k O_jk P_k m_k      B_jh = Σ_{k in nest h} O_jk C_k m_k      e_j = σ m_j − γ B_j,nest(j) − A_j
// and F_j = Σ_i w P_j (1 + α_j e_j) is the derivative of the firm's profit in p_j.
import { Demand } from '../demand/records';
import { tasteUtilities } from '../demand/utilities';
import { factorLu, solveLu } from '../dense/lu';
import { addTimes, fill, row, takeTile, times } from '../dense/tile';
import { addMultiple, dot, setMultiple } from '../dense/vector';
import { at, clear, copy, get, mark, rewind, take } from '../memory';
import { Choices } from './choices';
import { Groups } from './groups';
import { add, Sink } from './sink';

const BY_MARGIN = 1;
const BY_DEMAND = 2;
const SOLVE = 4;

/** As src/derivatives/pricing-kernels.ts writes it. Arrays have an entry for each row. */
@unmanaged
class Pricing {
  demand: Demand;
  markets: usize;
  /** ∂x/∂p, rows × terms, and ∂δ/∂p. */
  randomSlopes: usize;
  meanSlopes: usize;
  margins: usize;
  shares: usize;
  conditions: usize;
  /** Λ_j = Σ_i w σ α_j P_j, and ∂F_j/∂(∂δ_j/∂p_j). */
  ownSlopes: usize;
  byMeanSlope: usize;
  task: i32;
}

@unmanaged
class PricingMarket {
  firmCount: i32;
  firms: usize;
  profitWeights: usize;
  byMargin: usize;
  byDelta: usize;
  byTheta: usize;
}

/** The tiles of one market's conditions. */
@unmanaged
class Conditions {
  choices: Choices;
  firms: Groups;
  margins: usize;
  /** G = αP, P ∘ m, e, and f = P + G ∘ e. */
  g: usize;
  pm: usize;
  e: usize;
  f: usize;
  /** A by firm, and B_j,nest(j) by product. */
  firmSums: usize;
  ownNest: usize;
  left: usize;
  right: usize;

  static create(choices: Choices, firms: Groups, margins: usize): Conditions {
    const self = changetype<Conditions>(take(offsetof<Conditions>() >> 2));
    self.choices = choices;
    self.firms = firms;
    self.margins = margins;
    self.g = takeTile(choices.size);
    self.pm = takeTile(choices.size);
    self.e = takeTile(choices.size);
    self.f = takeTile(choices.size);
    self.firmSums = takeTile(firms.count);
    self.ownNest = takeTile(choices.nested() ? choices.size : 0);
    self.left = takeTile(choices.size);
    self.right = takeTile(choices.size);
    return self;
  }

  evaluate(randomSlopes: usize, meanSlopes: usize): void {
    const choices = this.choices;
    const width = choices.width;
    tasteUtilities(this.g, randomSlopes, choices.tastes, choices.demand, choices.market, choices.first, width);
    for (let j = 0; j < choices.size; j++) {
      times(row(this.g, j), row(this.g, j), row(choices.p, j), width);
      addMultiple(row(this.g, j), get(meanSlopes, j), row(choices.p, j), width);
      setMultiple(row(this.pm, j), get(this.margins, j), row(choices.p, j), width);
    }
    if (choices.nested()) this.fillOwnNest();
    this.firms.sum(this.firmSums, this.pm, width);
    for (let j = 0; j < choices.size; j++) {
      const e = row(this.e, j);
      fill(e, choices.sigma(j) * get(this.margins, j), width);
      addMultiple(e, -1, row(this.firmSums, this.firms.of(j)), width);
      if (choices.nested()) addMultiple(e, 1 - choices.sigma(j), row(this.ownNest, j), width);
      copy(row(this.f, j), row(choices.p, j), width);
      addTimes(row(this.f, j), 1, row(this.g, j), e, width);
    }
  }

  /** ∂F/∂m = diag(σG) − G·O·P′ − γG·(O within the nest)·C′ */
  addByMargin(sink: Sink): void {
    const choices = this.choices;
    choices.sharpen(this.left, this.g, 0);
    sink.addDiagonal(this.left);
    sink.subtract(this.g, choices.p, this.firms);
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.left, this.g, h, 1, -1, false);
      this.restrict(this.right, choices.within, h, 0, 1, false);
      sink.subtract(this.left, this.right, this.firms);
    }
  }

  /** dF = f ∘ d log P − G (dA + γ dB) + P e dα, and ρ's part through σ and γ. */
  addByDemand(sink: Sink, randomSlopes: usize): void {
    const choices = this.choices;
    const width = choices.width;
    // dA has a part −A v̄, which joins f's part in v̄ to spare a product of J × J.
    choices.sharpen(this.left, this.f, 0);
    sink.addDiagonal(this.left);
    for (let j = 0; j < choices.size; j++) {
      copy(row(this.left, j), row(this.f, j), width);
      addTimes(row(this.left, j), -1, row(this.g, j), row(this.firmSums, this.firms.of(j)), width);
    }
    sink.subtract(this.left, choices.p, choices.all);
    choices.sharpen(this.right, this.pm, 0);
    sink.subtract(this.g, this.right, this.firms);
    choices.times(this.left, choices.p, this.e);
    sink.addAlongTheta(this.left, randomSlopes, choices.demand.tasteCount);
    if (choices.nested()) this.addNestParts(sink);
  }

  private addNestParts(sink: Sink): void {
    const position = mark();
    const choices = this.choices;
    const width = choices.width;
    const sums = takeTile(this.firms.count);
    for (let j = 0; j < choices.size; j++) {
      const sigma = choices.sigma(j);
      const left = row(this.left, j);
      times(left, row(this.g, j), row(this.ownNest, j), width);
      const difference =
        get(this.margins, j) * dot(row(this.g, j), choices.weights, width) - dot(left, choices.weights, width);
      add(sink.byTheta, j * choices.demand.thetaCount + choices.rho(j), sigma * sigma * difference);
      setMultiple(left, sigma * (1 - sigma), left, width);
      addMultiple(left, sigma - 1, row(this.f, j), width);
    }
    sink.subtract(this.left, choices.within, choices.nests);
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.right, choices.within, h, 0, 1, true);
      this.firms.sum(sums, this.right, width);
      this.restrict(this.left, this.g, h, 1, -1, false);
      choices.sharpen(this.left, this.left, 0);
      sink.subtract(this.left, this.right, this.firms);
      for (let j = 0; j < choices.size; j++)
        times(row(this.left, j), row(this.g, j), row(sums, this.firms.of(j)), width);
      this.restrict(this.right, choices.p, h, -1, 1, false);
      sink.subtract(this.left, this.right, choices.all);
    }
    rewind(position);
  }

  private fillOwnNest(): void {
    const choices = this.choices;
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.right, choices.within, h, 0, 1, true);
      this.firms.sum(this.firmSums, this.right, choices.width);
      for (let n = choices.nests.start(h); n < choices.nests.start(h + 1); n++) {
        const j = choices.nests.member(n);
        copy(row(this.ownNest, j), row(this.firmSums, this.firms.of(j)), choices.width);
      }
    }
  }

  /** out = (perSigma·σ + constant)·tile in nest h, times the margin if asked, and 0 in the other nests. */
  private restrict(out: usize, tile: usize, h: i32, perSigma: f64, constant: f64, withMargin: bool): void {
    const choices = this.choices;
    for (let j = 0; j < choices.size; j++) {
      const factor = (perSigma * choices.sigma(j) + constant) * (withMargin ? get(this.margins, j) : 1);
      setMultiple(row(out, j), choices.nests.of(j) === h ? factor : 0, row(tile, j), choices.width);
    }
  }
}

/** F is linear in the margins, so one step solves F = 0. */
function solveMargins(margins: usize, byMargin: usize, conditions: usize, size: i32): void {
  const factors = take(size * size);
  const pivots = take(size);
  copy(factors, byMargin, size * size);
  factorLu(factors, size, pivots);
  solveLu(factors, size, pivots, conditions, 1);
  addMultiple(margins, -1, conditions, size);
  clear(conditions, size);
}

/** Job: one market's shares, conditions and Λ, and whatever else `task` asks for. */
export function priceMarket(record: usize, index: i32): void {
  const pricing = changetype<Pricing>(record);
  const own = changetype<PricingMarket>(pricing.markets + index * offsetof<PricingMarket>());
  const demand = pricing.demand;
  const market = demand.market(index);
  const size = market.products;
  const top = market.firstRow;
  const randomSlopes = at(pricing.randomSlopes, top * demand.termCount);
  const choices = Choices.create(demand, market, at(demand.delta, top));
  const firms = Groups.create(own.firms, size, own.firmCount, own.profitWeights);
  const conditions = Conditions.create(choices, firms, at(pricing.margins, top));
  const marginSink = pricing.task & BY_MARGIN ? Sink.create(choices, own.byMargin, 0, 0) : null;
  const demandSink = pricing.task & BY_DEMAND ? Sink.create(choices, own.byDelta, own.byTheta, 0) : null;
  clear(at(pricing.conditions, top), size);
  clear(at(pricing.ownSlopes, top), size);
  clear(at(pricing.byMeanSlope, top), size);
  while (choices.next()) {
    conditions.evaluate(randomSlopes, at(pricing.meanSlopes, top));
    for (let j = 0; j < size; j++) {
      add(pricing.conditions, top + j, dot(row(conditions.f, j), choices.weights, choices.width));
      add(pricing.ownSlopes, top + j, choices.sigma(j) * dot(row(conditions.g, j), choices.weights, choices.width));
      if (!demandSink) continue;
      times(conditions.left, row(choices.p, j), row(conditions.e, j), choices.width);
      add(pricing.byMeanSlope, top + j, dot(conditions.left, choices.weights, choices.width));
    }
    if (marginSink) conditions.addByMargin(marginSink);
    if (demandSink) conditions.addByDemand(demandSink, randomSlopes);
  }
  copy(at(pricing.shares, top), choices.shares, size);
  if (pricing.task & SOLVE) solveMargins(conditions.margins, own.byMargin, at(pricing.conditions, top), size);
}
