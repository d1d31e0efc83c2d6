// With a_p the trait of taste parameter p, k its term, and x̄_k = Σ_j P_j x_jk for each draw:
//   ∂s/∂δ = diag(s) − P diag(w) P′        ∂s_j/∂θ_p = Σ_i w P_j (x_jk − x̄_k) a_p
import { multiply } from '../dense/multiply';
import { addLowerProducts, addProducts, row, takeTile, TILE_DRAWS, times, timesEachRow } from '../dense/tile';
import { at, clear, get, mark, rewind, set, takeZeros } from '../memory';
import { reciprocalShare } from './probabilities';
import { Demand, Market } from './records';

/** x̄: a row for each term. */
export function meanCharacteristics(out: usize, demand: Demand, market: Market, tile: usize, width: i32): void {
  const terms = demand.termCount;
  multiply(out, TILE_DRAWS, demand.x(market), 1, terms, tile, TILE_DRAWS, terms, width, market.products);
}

/** out = ∂log s/∂δ */
export function deltaJacobian(out: usize, market: Market, tiles: usize, shares: usize): void {
  const position = mark();
  const products = market.products;
  const weighted = takeTile(products);
  clear(out, products * products);
  for (let first = 0; first < market.draws; first += TILE_DRAWS) {
    const tile = market.tile(tiles, first);
    timesEachRow(weighted, tile, products, at(market.weights, first), market.width(first));
    addLowerProducts(out, products, weighted, tile, products, market.width(first));
  }
  const reciprocals = weighted;
  for (let j = 0; j < products; j++) {
    const reciprocal = reciprocalShare(get(shares, j));
    set(reciprocals, j, reciprocal);
    for (let k = 0; k < j; k++) {
      const joint = get(out, j * products + k);
      set(out, j * products + k, -joint * reciprocal);
      set(out, k * products + j, -joint * get(reciprocals, k));
    }
    set(out, j * products + j, 1 - get(out, j * products + j) * reciprocal);
  }
  rewind(position);
}

/** out = ∂log s/∂θ */
export function thetaJacobian(out: usize, demand: Demand, market: Market, tiles: usize, shares: usize): void {
  const position = mark();
  const products = market.products;
  const tastes = demand.tasteCount;
  const means = takeTile(demand.termCount);
  const factors = takeTile(2 * tastes);
  const sums = takeZeros(products * 2 * tastes);
  for (let first = 0; first < market.draws; first += TILE_DRAWS) {
    const tile = market.tile(tiles, first);
    const width = market.width(first);
    meanCharacteristics(means, demand, market, tile, width);
    for (let p = 0; p < tastes; p++) {
      times(row(factors, 2 * p), demand.trait(market, p, first), at(market.weights, first), width);
      times(row(factors, 2 * p + 1), row(factors, 2 * p), row(means, demand.term(p)), width);
    }
    addProducts(sums, 2 * tastes, tile, products, factors, 2 * tastes, width);
  }
  for (let j = 0; j < products; j++) {
    const x = at(demand.x(market), j * demand.termCount);
    const reciprocal = reciprocalShare(get(shares, j));
    for (let p = 0; p < tastes; p++) {
      const pair = at(sums, 2 * (j * tastes + p));
      set(out, j * tastes + p, reciprocal * (get(x, demand.term(p)) * get(pair, 0) - get(pair, 1)));
    }
  }
  rewind(position);
}
