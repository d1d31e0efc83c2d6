import { madd, total } from '../dense/counts';
import { exponentiate } from '../dense/exp';
import { divide, fill, row, takeTile, TILE_DRAWS, times } from '../dense/tile';
import { addMultiple, dot, setMultiple } from '../dense/vector';
import { at, clear, copy, get, getInt, mark, rewind, set, takeZeros } from '../memory';
import { Demand, Market } from './records';
import { coefficients, tasteUtilities } from './utilities';

/** utilities += delta, and largest = max(largest, utilities). */
function addMeanUtility(utilities: usize, delta: f64, largest: usize, width: i32): void {
  const deltas = f64x2.splat(delta);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 32) {
    const low = f64x2.add(v128.load(utilities + i), deltas);
    const high = f64x2.add(v128.load(utilities + i, 16), deltas);
    v128.store(utilities + i, low);
    v128.store(utilities + i, high, 16);
    v128.store(largest + i, f64x2.pmax(v128.load(largest + i), low));
    v128.store(largest + i, f64x2.pmax(v128.load(largest + i, 16), high), 16);
  }
}

/** values ∘= factors; returns their weighted sum. */
function scaleAndAverage(values: usize, factors: usize, weights: usize, width: i32): f64 {
  let lowSum = f64x2.splat(0);
  let highSum = lowSum;
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 32) {
    const low = f64x2.mul(v128.load(values + i), v128.load(factors + i));
    const high = f64x2.mul(v128.load(values + i, 16), v128.load(factors + i, 16));
    v128.store(values + i, low);
    v128.store(values + i, high, 16);
    lowSum = madd(lowSum, low, v128.load(weights + i));
    highSum = madd(highSum, high, v128.load(weights + i, 16));
  }
  return total(f64x2.add(lowSum, highSum));
}

/**
 * Turns μ in the tile's first `count` rows into logit probabilities at utilities μ + δ, with the outside good in the
 * next row, and adds their weighted sums to `shares`. Each draw's largest utility is subtracted, so nothing overflows.
 */
function logit(tile: usize, count: i32, delta: usize, shares: usize, weights: usize, width: i32): void {
  const position = mark();
  const largest = takeTile(1);
  const sums = takeTile(1);
  fill(row(tile, count), 0, width);
  fill(largest, 0, width);
  fill(sums, 0, width);
  for (let j = 0; j < count; j++) addMeanUtility(row(tile, j), get(delta, j), largest, width);
  for (let j = 0; j <= count; j++) exponentiate(row(tile, j), row(tile, j), largest, sums, width);
  fill(largest, 1, width);
  divide(sums, largest, sums, width);
  for (let j = 0; j <= count; j++) set(shares, j, get(shares, j) + scaleAndAverage(row(tile, j), sums, weights, width));
  rewind(position);
}

/** As `logit` for nests. Also gives the probabilities within each nest and, unless the two tiles are one, their logs. */
function nestedLogit(
  tile: usize,
  within: usize,
  logWithin: usize,
  demand: Demand,
  market: Market,
  delta: usize,
  shares: usize,
  weights: usize,
  width: i32,
): void {
  const position = mark();
  const nests = demand.nestCount;
  const products = market.products;
  const largest = takeTile(nests);
  const logSums = takeTile(nests);
  const values = takeTile(nests + 1);
  for (let h = 0; h < nests; h++) {
    // Finite, so that a nest with no product here has a value of all but −∞, and no NaN.
    fill(row(largest, h), -1e300, width);
    fill(row(logSums, h), 1e-300, width);
  }
  for (let j = 0; j < products; j++) {
    const sharpness = demand.sharpness(market, j);
    setMultiple(row(tile, j), sharpness, row(tile, j), width);
    addMeanUtility(row(tile, j), sharpness * get(delta, j), row(largest, demand.nest(market, j)), width);
  }
  for (let j = 0; j < products; j++) {
    const h = demand.nest(market, j);
    exponentiate(row(within, j), row(tile, j), row(largest, h), row(logSums, h), width);
  }
  for (let j = 0; j < products; j++)
    divide(row(within, j), row(within, j), row(logSums, demand.nest(market, j)), width);
  for (let h = 0; h < nests; h++) {
    for (let i = 0; i < width; i++)
      set(row(logSums, h), i, Math.log(get(row(logSums, h), i)) + get(row(largest, h), i));
    setMultiple(row(values, h), 1 - get(demand.theta, getInt(demand.rhoOfNest, h)), row(logSums, h), width);
  }
  const nestShares = takeZeros(nests + 1);
  logit(values, nests, takeZeros(nests), nestShares, weights, width);
  for (let j = 0; j < products; j++) {
    const h = demand.nest(market, j);
    if (logWithin !== within) {
      copy(row(logWithin, j), row(tile, j), width);
      addMultiple(row(logWithin, j), -1, row(logSums, h), width);
    }
    times(row(tile, j), row(within, j), row(values, h), width);
    set(shares, j, get(shares, j) + dot(row(tile, j), weights, width));
  }
  copy(row(tile, products), row(values, nests), width);
  set(shares, products, get(shares, products) + get(nestShares, nests));
  rewind(position);
}

/** The choice probabilities of `width` draws with coefficients `tastes`. Adds to `shares`. See `nestedLogit`. */
export function tileProbabilities(
  tile: usize,
  within: usize,
  logWithin: usize,
  shares: usize,
  tastes: usize,
  demand: Demand,
  market: Market,
  delta: usize,
  first: i32,
  width: i32,
): void {
  const weights = at(market.weights, first);
  tasteUtilities(tile, demand.x(market), tastes, demand, market, first, width);
  if (demand.nestCount === 0) logit(tile, market.products, delta, shares, weights, width);
  else nestedLogit(tile, within, logWithin, demand, market, delta, shares, weights, width);
}

/** Fills `tiles` with each draw's choice probabilities, and `shares` with their weighted sums. The outside good is last. */
export function probabilities(tiles: usize, shares: usize, demand: Demand, market: Market, delta: usize): void {
  const position = mark();
  const tastes = takeTile(demand.termCount);
  const within = takeTile(demand.nestCount > 0 ? market.products : 0);
  clear(shares, market.products + 1);
  for (let first = 0; first < market.draws; first += TILE_DRAWS) {
    const width = market.width(first);
    coefficients(tastes, demand, market, first, width);
    tileProbabilities(market.tile(tiles, first), within, within, shares, tastes, demand, market, delta, first, width);
  }
  rewind(position);
}

/** 1/s, held below overflow for shares that have all but vanished. */
export function reciprocalShare(share: f64): f64 {
  return 1 / max(share, 1e-280);
}
