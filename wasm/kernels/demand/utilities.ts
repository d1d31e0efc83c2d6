import { multiply } from '../dense/multiply';
import { fill, row, TILE_DRAWS } from '../dense/tile';
import { addMultiple } from '../dense/vector';
import { get, getInt, set } from '../memory';
import { Demand, Market } from './records';

export const NORMAL = 0;
export const LOGISTIC = 2;
const NEGATIVE_LOGNORMAL = 3;

/** Each draw's coefficient on each random term: Σν + Πd, passed through the term's transform. */
export function coefficients(out: usize, demand: Demand, market: Market, first: i32, width: i32): void {
  for (let k = 0; k < demand.termCount; k++) fill(row(out, k), 0, width);
  for (let p = 0; p < demand.tasteCount; p++) {
    if (demand.variesByProduct(p)) continue;
    addMultiple(row(out, demand.term(p)), get(demand.theta, p), demand.trait(market, p, first), width);
  }
  for (let k = 0; k < demand.termCount; k++) {
    const transform = getInt(demand.transforms, k);
    if (transform === NORMAL) continue;
    for (let i = 0; i < width; i++) {
      const index = get(row(out, k), i);
      const value = transform === LOGISTIC ? 1 / (1 + Math.exp(-index)) : Math.exp(index);
      set(row(out, k), i, transform === NEGATIVE_LOGNORMAL ? -value : value);
    }
  }
}

/** μ, a row for each product, for characteristics `x`. With ∂x/∂p in their place it gives ∂μ/∂p. */
export function tasteUtilities(
  out: usize,
  x: usize,
  tastes: usize,
  demand: Demand,
  market: Market,
  first: i32,
  width: i32,
): void {
  const terms = demand.termCount;
  multiply(out, TILE_DRAWS, x, terms, 1, tastes, TILE_DRAWS, market.products, width, terms);
  for (let p = 0; p < demand.tasteCount; p++) {
    if (!demand.variesByProduct(p)) continue;
    for (let j = 0; j < market.products; j++) {
      const factor = get(demand.theta, p) * get(x, j * terms + demand.term(p));
      addMultiple(row(out, j), factor, demand.pairTrait(market, p, j, first), width);
    }
  }
}
