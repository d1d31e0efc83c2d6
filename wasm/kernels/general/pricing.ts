import { Demand } from '../demand/records';
import { factorLu, solveLu } from '../dense/lu';
import { row, times } from '../dense/tile';
import { addMultiple, dot } from '../dense/vector';
import { at, clear, copy, get, take } from '../memory';
import { Choices } from './choices';
import { Conditions } from './conditions';
import { Groups } from './groups';
import { add, Sink } from './sink';

const BY_MARGIN = 1;
const BY_DEMAND = 2;
const SOLVE = 4;
/** With BY_DEMAND: in prices, through utilities alone, in place of δ and θ. */
const BY_PRICE = 8;
const WELFARE = 16;
const PROBABILITIES = 32;
/** The derivatives of λ′F alone, which need no J × J product. */
const CONTRACTED = 64;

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
  multipliers: usize;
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
  /** Of λ′F in the margins, δ and θ. */
  gradient: usize;
  /** Consumer surplus, and the weight of the draws whose utility rises with some price. */
  welfare: usize;
  /** Products × padded draws, or 0. */
  probabilities: usize;
  /** Nonzero to pass this market over. */
  skipped: i32;
}

/** The expected best utility is −log P_0. It is priced at α, averaged over the draw's purchases where α varies. */
function addWelfare(out: usize, conditions: Conditions): void {
  const choices = conditions.choices;
  for (let i = 0; i < choices.width; i++) {
    const weight = get(choices.weights, i);
    if (weight === 0) continue;
    let inside = 0.0;
    let slope = 0.0;
    let upward = false;
    for (let j = 0; j < choices.size; j++) {
      inside += get(row(choices.p, j), i);
      slope += get(row(conditions.g, j), i);
      if (get(row(conditions.alpha, j), i) >= 0) upward = true;
    }
    const logSum = inside < 0.5 ? -Math.log1p(-inside) : -Math.log(get(row(choices.p, choices.size), i));
    add(out, 0, (-weight * logSum * inside) / slope);
    if (upward) add(out, 1, weight);
  }
}

function sumRows(out: usize, matrix: usize, rows: i32, columns: i32): void {
  clear(out, columns);
  for (let j = 0; j < rows; j++) addMultiple(out, 1, at(matrix, j * columns), columns);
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
  if (own.skipped) return;
  const demand = pricing.demand;
  const market = demand.market(index);
  const size = market.products;
  const top = market.firstRow;
  const randomSlopes = at(pricing.randomSlopes, top * demand.termCount);
  const choices = Choices.create(demand, market, at(demand.delta, top));
  const firms = Groups.create(own.firms, size, own.firmCount, own.profitWeights);
  const conditions = Conditions.create(choices, firms, at(pricing.margins, top));
  const lambda = pricing.task & CONTRACTED ? at(pricing.multipliers, top) : 0;
  const byMargin = lambda ? own.gradient : own.byMargin;
  const byDelta = lambda ? at(own.gradient, size) : own.byDelta;
  const byTheta = lambda ? take(size * demand.thetaCount) : pricing.task & BY_PRICE ? 0 : own.byTheta;
  const marginSink = pricing.task & BY_MARGIN ? Sink.create(choices, byMargin, 0, 0, lambda) : null;
  const demandSink = pricing.task & BY_DEMAND ? Sink.create(choices, byDelta, byTheta, 0, lambda) : null;
  if (demandSink && pricing.task & BY_PRICE) demandSink.columnScales = conditions.alpha;
  clear(own.welfare, 2);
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
    if (pricing.task & WELFARE) addWelfare(own.welfare, conditions);
    if (pricing.task & PROBABILITIES) {
      for (let j = 0; j < size; j++)
        copy(at(own.probabilities, j * market.draws + choices.first), row(choices.p, j), choices.width);
    }
    if (marginSink) conditions.addByMargin(marginSink);
    if (demandSink) conditions.addByDemand(demandSink, randomSlopes);
  }
  copy(at(pricing.shares, top), choices.shares, size);
  if (lambda) sumRows(at(own.gradient, 2 * size), byTheta, size, demand.thetaCount);
  if (pricing.task & SOLVE) solveMargins(conditions.margins, own.byMargin, at(pricing.conditions, top), size);
}
