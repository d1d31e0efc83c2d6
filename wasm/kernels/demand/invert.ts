import { largestMagnitude } from '../dense/vector';
import { at, copy, get, set, take } from '../memory';
import { contraction, squarem } from './fixed-point';
import { DEAR, jacobianCost, newton } from './newton';
import { Demand } from './records';
import { ShareEquations } from './share-equations';

const CONTRACTION = 1;
const SQUAREM = 2;
const FIXED_POINT_BUDGET = 100_000;
const NEAR = 0.1;
const ROUNDS = 6;

/** Newton's method, with a spell of SQUAREM each time that it stalls. */
function newtonWithFallback(equations: ShareEquations, delta: usize): bool {
  // From afar Newton's steps are damped, and each needs a new Jacobian.
  const cost = jacobianCost(equations);
  if (cost > DEAR && squarem(equations, delta, 2 * cost, NEAR)) return true;
  for (let round = 0; round < ROUNDS; round++) {
    if (newton(equations, delta, 400)) return true;
    squarem(equations, delta, 30 << round);
  }
  return false;
}

function solve(equations: ShareEquations, delta: usize, method: i32): bool {
  if (method === CONTRACTION) return contraction(equations, delta, FIXED_POINT_BUDGET);
  if (method === SQUAREM) return squarem(equations, delta, FIXED_POINT_BUDGET);
  return newtonWithFallback(equations, delta);
}

/** Job: solves one market's share equations for δ, from the δ in place, by the method that `task` names. */
export function invertMarket(record: usize, index: i32): void {
  const demand = changetype<Demand>(record);
  const market = demand.market(index);
  const size = market.products;
  const equations = ShareEquations.create(demand, market);
  const delta = take(size);
  copy(delta, at(demand.delta, market.firstRow), size);
  let converged = solve(equations, delta, demand.task);
  if (!converged && demand.task !== CONTRACTION) {
    // The warm start may have been the trouble.
    for (let j = 0; j < size; j++) set(delta, j, Math.log(get(equations.observed, j) / get(equations.observed, size)));
    converged = solve(equations, delta, demand.task);
  }
  const residuals = at(demand.residuals, market.firstRow);
  if (converged) copy(at(demand.delta, market.firstRow), delta, size);
  else equations.residuals(residuals, delta);
  set(market.inversion, 0, converged ? 0 : max(largestMagnitude(residuals, size), f64.MIN_VALUE));
  set(market.inversion, 1, equations.evaluations);
  set(market.inversion, 3, equations.iterations);
}
