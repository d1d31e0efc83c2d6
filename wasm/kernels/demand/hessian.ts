// ∇² Σ_j λ_j log s_j = ∇² Σ_j κ_j s_j − Σ_j λ_j ∇log s_j ∇log s_j′, with κ = λ/s held fixed.
// For each draw let κ̄ = Σ_j κ_j P_j, Q_j = P_j (κ_j − κ̄), y_k = Σ_j Q_j x_jk and M_kl = Σ_j Q_j x_jk x_jl. Then
//   δ_j δ_m:  Σ_i w [ 1{j = m} Q_j − P_j P_m (κ_j + κ_m − 2κ̄) ]
//   δ_j θ_p:  Σ_i w a_p P_j [ (κ_j − κ̄)(x_jk − x̄_k) − y_k ]
//   θ_p θ_q:  Σ_i w a_p a_q [ M_kl − x̄_k y_l − y_k x̄_l ]
// The parts in κ_j alone are multiples of the Jacobian, which is already known.
import { multiply, multiplyAdd } from '../dense/multiply';
import {
  addLowerProducts,
  addProducts,
  addTimes,
  row,
  sumRows,
  takeTile,
  TILE_DRAWS,
  times,
  timesEachRow,
} from '../dense/tile';
import { addMultiple, dot, setMultiple } from '../dense/vector';
import { at, clear, get, mark, rewind, set, take, takeZeros } from '../memory';
import { meanCharacteristics } from './jacobian';
import { reciprocalShare } from './probabilities';
import { Demand, Market } from './records';

export function packed(i: i32, j: i32): i32 {
  return i >= j ? ((i * (i + 1)) >> 1) + j : ((j * (j + 1)) >> 1) + i;
}

/** out = P ∘ (κ − κ̄) */
function deviations(out: usize, probabilities: usize, kappa: f64, mean: usize, width: i32): void {
  const kappas = f64x2.splat(kappa);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 32) {
    v128.store(out + i, f64x2.mul(v128.load(probabilities + i), f64x2.sub(kappas, v128.load(mean + i))));
    v128.store(out + i, f64x2.mul(v128.load(probabilities + i, 16), f64x2.sub(kappas, v128.load(mean + i, 16))), 16);
  }
}

/** A row for each x_k and then for each x_k·x_l, over the products. */
function characteristicProducts(demand: Demand, market: Market): usize {
  const terms = demand.termCount;
  const products = market.products;
  const out = take((terms + packed(terms, 0)) * products);
  for (let j = 0; j < products; j++) {
    const x = at(demand.x(market), j * terms);
    for (let k = 0; k < terms; k++) {
      set(out, k * products + j, get(x, k));
      for (let l = 0; l <= k; l++) set(out, (terms + packed(k, l)) * products + j, get(x, k) * get(x, l));
    }
  }
  return out;
}

/** Adds one tile to the θθ block. `moments` holds y and then M, which is overwritten. */
function addThetaTheta(demand: Demand, market: Market, first: i32, means: usize, moments: usize): void {
  const position = mark();
  const width = market.width(first);
  const terms = demand.termCount;
  const weighted = takeTile(1);
  const product = takeTile(1);
  for (let k = 0; k < terms; k++) {
    for (let l = 0; l <= k; l++) {
      const curvature = row(moments, terms + packed(k, l));
      addTimes(curvature, -1, row(means, k), row(moments, l), width);
      addTimes(curvature, -1, row(means, l), row(moments, k), width);
    }
  }
  for (let p = 0; p < demand.tasteCount; p++) {
    times(weighted, demand.trait(market, p, first), at(market.weights, first), width);
    for (let q = 0; q <= p; q++) {
      times(product, weighted, demand.trait(market, q, first), width);
      const sum = dot(product, row(moments, terms + packed(demand.term(p), demand.term(q))), width);
      set(market.thetaTheta, packed(p, q), get(market.thetaTheta, packed(p, q)) + sum);
    }
  }
  rewind(position);
}

/** Sums over the draws: joint = Σ w κ̄ P P′, and mixed = Σ w P [κ̄ a_p, a_p (κ̄ x̄_k − y_k), …, κ̄]. Also the θθ block. */
function sumOverDraws(joint: usize, mixed: usize, demand: Demand, market: Market, tiles: usize, kappa: usize): void {
  const position = mark();
  const products = market.products;
  const terms = demand.termCount;
  const tastes = demand.tasteCount;
  const momentCount = terms + packed(terms, 0);
  const xx = characteristicProducts(demand, market);
  const work = takeTile(products);
  const means = takeTile(terms);
  const moments = takeTile(momentCount);
  const factors = takeTile(2 * tastes + 1);
  const meanKappa = takeTile(1);
  const weighted = takeTile(1);
  const weightedKappa = row(factors, 2 * tastes);
  for (let first = 0; first < market.draws; first += TILE_DRAWS) {
    const tile = market.tile(tiles, first);
    const width = market.width(first);
    sumRows(meanKappa, kappa, tile, products, width);
    times(weightedKappa, meanKappa, at(market.weights, first), width);
    timesEachRow(work, tile, products, weightedKappa, width);
    addLowerProducts(joint, products, work, tile, products, width);

    for (let j = 0; j < products; j++) deviations(row(work, j), row(tile, j), get(kappa, j), meanKappa, width);
    multiply(moments, TILE_DRAWS, xx, products, 1, work, TILE_DRAWS, momentCount, width, products);
    meanCharacteristics(means, demand, market, tile, width);
    for (let p = 0; p < tastes; p++) {
      times(weighted, demand.trait(market, p, first), at(market.weights, first), width);
      times(row(factors, 2 * p), weighted, meanKappa, width);
      times(row(factors, 2 * p + 1), row(factors, 2 * p), row(means, demand.term(p)), width);
      addTimes(row(factors, 2 * p + 1), -1, weighted, row(moments, demand.term(p)), width);
    }
    addProducts(mixed, 2 * tastes + 1, tile, products, factors, 2 * tastes + 1, width);
    addThetaTheta(demand, market, first, means, moments);
  }
  rewind(position);
}

/** Subtracts Σ_j λ_j ∇log s_j ∇log s_j′ from the three blocks. */
export function subtractOuterProducts(demand: Demand, market: Market, lambda: usize): void {
  const position = mark();
  const products = market.products;
  const tastes = demand.thetaCount;
  const band = 12;
  const scaled = take(products * max(band, tastes));
  const sums = take(max(band * products, tastes * tastes));
  for (let top = 0; top < products; top += band) {
    const height = min(band, products - top);
    for (let j = 0; j < products; j++) {
      setMultiple(at(scaled, j * band), get(lambda, j), at(market.byDelta, j * products + top), height);
    }
    multiply(sums, products, scaled, 1, band, market.byDelta, products, height, top + height, products);
    for (let i = 0; i < height; i++) {
      addMultiple(at(market.deltaDelta, packed(top + i, 0)), -1, at(sums, i * products), top + i + 1);
    }
  }
  for (let j = 0; j < products; j++) {
    setMultiple(at(scaled, j * tastes), get(lambda, j), at(market.byTheta, j * tastes), tastes);
  }
  multiplyAdd(market.deltaTheta, tastes, market.byDelta, 1, products, scaled, tastes, products, tastes, products, -1);
  multiply(sums, tastes, market.byTheta, 1, tastes, scaled, tastes, tastes, tastes, products);
  for (let p = 0; p < tastes; p++) addMultiple(at(market.thetaTheta, packed(p, 0)), -1, at(sums, p * tastes), p + 1);
  rewind(position);
}

/** Fills the market's three Hessian blocks. Its Jacobian blocks must be those of the same point. */
export function hessian(demand: Demand, market: Market, tiles: usize, shares: usize): void {
  const position = mark();
  const products = market.products;
  const tastes = demand.tasteCount;
  const lambda = at(demand.multipliers, market.firstRow);
  const kappa = take(products);
  const joint = takeZeros(products * products);
  const mixed = takeZeros(products * (2 * tastes + 1));
  for (let j = 0; j < products; j++) set(kappa, j, get(lambda, j) * reciprocalShare(get(shares, j)));
  clear(market.thetaTheta, packed(tastes, 0));
  sumOverDraws(joint, mixed, demand, market, tiles, kappa);

  for (let j = 0; j < products; j++) {
    const sums = at(mixed, j * (2 * tastes + 1));
    const x = at(demand.x(market), j * demand.termCount);
    const out = at(market.deltaDelta, packed(j, 0));
    for (let m = 0; m <= j; m++) {
      const own = get(lambda, j) * get(market.byDelta, j * products + m);
      const other = get(lambda, m) * get(market.byDelta, m * products + j);
      set(out, m, own + other + 2 * get(joint, j * products + m));
    }
    set(out, j, get(out, j) - get(lambda, j) - get(sums, 2 * tastes));
    for (let p = 0; p < tastes; p++) {
      const own = get(lambda, j) * get(market.byTheta, j * tastes + p);
      set(market.deltaTheta, j * tastes + p, own - get(x, demand.term(p)) * get(sums, 2 * p) + get(sums, 2 * p + 1));
    }
  }
  subtractOuterProducts(demand, market, lambda);
  rewind(position);
}
