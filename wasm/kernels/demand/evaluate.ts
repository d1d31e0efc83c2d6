import { generalHessian, generalJacobian } from '../general/shares';
import { at, copy, get, set, take } from '../memory';
import { hessian } from './hessian';
import { deltaJacobian, thetaJacobian } from './jacobian';
import { probabilities } from './probabilities';
import { Demand, Market } from './records';

export const JACOBIAN = 1;
export const HESSIAN = 2;
const SHARES = 4;

/** Job: whichever of one market's shares, Jacobian and Hessian `task` asks for. */
export function evaluateMarket(record: usize, index: i32): void {
  const demand = changetype<Demand>(record);
  const market = demand.market(index);
  const tiles = market.kept ? market.kept : take(market.tiledSize() + market.products + 1);
  const shares = at(tiles, market.tiledSize());
  const delta = at(demand.delta, market.firstRow);
  if (demand.task & SHARES || !market.kept) probabilities(tiles, shares, demand, market, delta);
  if (demand.task & SHARES) {
    copy(at(demand.shares, market.firstRow), shares, market.products);
    for (let j = 0; j < market.products; j++) {
      set(demand.residuals, market.firstRow + j, Math.log(get(shares, j) / get(demand.observed, market.firstRow + j)));
    }
  }
  differentiate(demand, market, tiles, shares, demand.task);
}

/** Fills the market's Jacobian or Hessian blocks, or both, from its probabilities and shares. */
export function differentiate(demand: Demand, market: Market, tiles: usize, shares: usize, task: i32): void {
  const delta = at(demand.delta, market.firstRow);
  if (demand.general) {
    if (task & JACOBIAN) generalJacobian(market.byDelta, market.byTheta, demand, market, delta, shares);
    if (task & HESSIAN) generalHessian(demand, market, delta, shares);
    return;
  }
  if (task & JACOBIAN) {
    deltaJacobian(market.byDelta, market, tiles, shares);
    thetaJacobian(market.byTheta, demand, market, tiles, shares);
  }
  if (task & HESSIAN) hessian(demand, market, tiles, shares);
}
