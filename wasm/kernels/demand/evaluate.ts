import { generalHessian, generalJacobian } from '../general/shares';
import { at, copy, get, set, take } from '../memory';
import { hessian } from './hessian';
import { deltaJacobian, thetaJacobian } from './jacobian';
import { probabilities } from './probabilities';
import { Demand } from './records';

const JACOBIAN = 1;
const HESSIAN = 2;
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
  if (demand.general) {
    if (demand.task & JACOBIAN) generalJacobian(market.byDelta, market.byTheta, demand, market, delta, shares);
    if (demand.task & HESSIAN) generalHessian(demand, market, delta, shares);
    return;
  }
  if (demand.task & JACOBIAN) {
    deltaJacobian(market.byDelta, market, tiles, shares);
    thetaJacobian(market.byTheta, demand, market, tiles, shares);
  }
  if (demand.task & HESSIAN) hessian(demand, market, tiles, shares);
}
