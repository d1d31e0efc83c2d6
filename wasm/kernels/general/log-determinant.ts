// log det ∂s/∂δ, the Jacobian term of the shares' likelihood, for models without nests. With B = (∂s/∂δ)⁻¹ held fixed,
//   d log det = Σ_i w d(Σ_j B_jj P_j − P′BP) = Σ_i w K′dP,   K = diag(B) − 2BP.
import { deltaJacobian } from '../demand/jacobian';
import { probabilities, reciprocalShare } from '../demand/probabilities';
import { Demand } from '../demand/records';
import { factorLu, solveLu } from '../dense/lu';
import { multiplyAdd } from '../dense/multiply';
import { addProducts, fill, row, takeTile, TILE_DRAWS } from '../dense/tile';
import { at, clear, get, set, take, takeZeros } from '../memory';
import { Choices } from './choices';

/** As src/model/terms/log-determinant.ts writes it. */
@unmanaged
class LogDeterminant {
  demand: Demand;
  /** By market; by row; and markets × θ. */
  values: usize;
  byDelta: usize;
  byTheta: usize;
  withGradient: i32;
}

/** Job: one market's value, and its gradient if asked. */
export function logDeterminantMarket(record: usize, index: i32): void {
  const job = changetype<LogDeterminant>(record);
  const demand = job.demand;
  const market = demand.market(index);
  const size = market.products;
  const delta = at(demand.delta, market.firstRow);
  const tiles = take(market.tiledSize());
  const shares = take(size + 1);
  const factors = take(size * size);
  const pivots = take(size);
  probabilities(tiles, shares, demand, market, delta);
  deltaJacobian(factors, market, tiles, shares);
  factorLu(factors, size, pivots);
  let value = 0.0;
  for (let j = 0; j < size; j++) value += Math.log(abs(get(factors, j * size + j)) * get(shares, j));
  set(job.values, index, value);
  if (!job.withGradient) return;

  const inverse = takeZeros(size * size);
  for (let j = 0; j < size; j++) set(inverse, j * size + j, reciprocalShare(get(shares, j)));
  solveLu(factors, size, pivots, inverse, size);
  const count = demand.thetaCount;
  const byDelta = at(job.byDelta, market.firstRow);
  const byTheta = at(job.byTheta, index * count);
  const choices = Choices.create(demand, market, delta);
  const values = takeTile(size);
  const gradient = takeTile(size);
  const projected = takeTile(count);
  clear(byDelta, size);
  clear(byTheta, count);
  while (choices.next()) {
    const width = choices.width;
    for (let j = 0; j < size; j++) fill(row(values, j), get(inverse, j * size + j), width);
    multiplyAdd(values, TILE_DRAWS, inverse, size, 1, choices.p, TILE_DRAWS, size, width, size, -2);
    choices.utilityGradient(gradient, values);
    choices.project(projected, gradient, choices.all, 0);
    addProducts(byDelta, 1, gradient, size, choices.weights, 1, width);
    addProducts(byTheta, 1, projected, count, choices.weights, 1, width);
  }
}
