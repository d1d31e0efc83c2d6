import { madd, total } from '../dense/counts';
import { exponentiate } from '../dense/exp';
import { multiply } from '../dense/multiply';
import { divide, fill, row, takeTile, TILE_DRAWS } from '../dense/tile';
import { addMultiple } from '../dense/vector';
import { at, clear, get, mark, rewind, set } from '../memory';
import { Demand, Market } from './records';

/** Each draw's coefficient on each random term: Σν + Πd. */
function coefficients(out: usize, demand: Demand, market: Market, first: i32): void {
  const width = market.width(first);
  for (let k = 0; k < demand.termCount; k++) fill(row(out, k), 0, width);
  for (let p = 0; p < demand.tasteCount; p++) {
    addMultiple(row(out, demand.term(p)), get(demand.theta, p), demand.trait(market, p, first), width);
  }
}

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
export function scaleAndAverage(values: usize, factors: usize, weights: usize, width: i32): f64 {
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
 * Fills `tiles` with each draw's choice probabilities, and `shares` with their weighted sums. The outside good comes
 * after the products in both. Each draw's largest utility is subtracted first, so that nothing overflows.
 */
export function probabilities(tiles: usize, shares: usize, demand: Demand, market: Market, delta: usize): void {
  const position = mark();
  const products = market.products;
  const terms = demand.termCount;
  const tastes = takeTile(terms);
  const largest = takeTile(1);
  const sums = takeTile(1);
  clear(shares, products + 1);
  for (let first = 0; first < market.draws; first += TILE_DRAWS) {
    const tile = market.tile(tiles, first);
    const width = market.width(first);
    coefficients(tastes, demand, market, first);
    multiply(tile, TILE_DRAWS, demand.x(market), terms, 1, tastes, TILE_DRAWS, products, width, terms);
    fill(row(tile, products), 0, width);
    fill(largest, 0, width);
    fill(sums, 0, width);
    for (let j = 0; j < products; j++) addMeanUtility(row(tile, j), get(delta, j), largest, width);
    for (let j = 0; j <= products; j++) exponentiate(row(tile, j), row(tile, j), largest, sums, width);
    fill(largest, 1, width);
    divide(sums, largest, sums, width);
    for (let j = 0; j <= products; j++) {
      set(shares, j, get(shares, j) + scaleAndAverage(row(tile, j), sums, at(market.weights, first), width));
    }
  }
  rewind(position);
}

/** 1/s, held below overflow for shares that have all but vanished. */
export function reciprocalShare(share: f64): f64 {
  return 1 / max(share, 1e-280);
}
