// Damped Newton on the log odds. A Jacobian costs about J/4 share evaluations and more, so each is kept for as long as
// Broyden's updates to it keep halving the residual. Large markets begin from plain logit's Jacobian, the identity.
import { addMultiple, dot, largestMagnitude, setMultiple } from '../dense/vector';
import { at, copy, mark, rewind, take } from '../memory';
import { ROUNDING_FLOOR, tolerance } from './fixed-point';
import { ShareEquations } from './share-equations';

/** A Jacobian that costs more share evaluations than this is put off. */
export const DEAR = 10;
const REMEMBERED_STEPS = 24;
const HALVINGS = 12;
const LONGEST_STEP = 20.0;

/** Applies Broyden's updates to `step`, from the `count` full steps taken since the Jacobian was fixed (Kelley 1995). */
function applyUpdates(step: usize, steps: usize, count: i32, size: i32): void {
  for (let k = 0; k < count; k++) {
    const past = at(steps, k * size);
    const overlap = dot(past, step, size) / dot(past, past, size);
    if (k + 1 < count) addMultiple(step, overlap, at(past, size), size);
    else setMultiple(step, 1 / (1 - overlap), step, size);
  }
}

/** How many share evaluations cost as much as forming and factoring the Jacobian. */
export function jacobianCost(equations: ShareEquations): i32 {
  const size = <f64>equations.size;
  const draws = <f64>equations.market.draws;
  return <i32>(((size * draws) / 2 + (size * size) / 2) / (3 * draws + 100));
}

/** True if it converged. Otherwise δ is the best point found. */
export function newton(equations: ShareEquations, delta: usize, budget: i32): bool {
  const position = mark();
  const size = equations.size;
  const residuals = take(size);
  const trial = take(size);
  const trialResiduals = take(size);
  const steps = take((REMEMBERED_STEPS + 1) * size);
  const last = equations.evaluations + budget;
  const cost = jacobianCost(equations);
  const patience = cost > DEAR && !equations.nested() ? equations.evaluations + cost : 0;
  let remembered = 0;
  let factored = false;
  let evaluatedHere = true;
  let converged = false;
  equations.oddsResiduals(residuals, delta);
  while (equations.evaluations < last) {
    const error = largestMagnitude(residuals, size);
    equations.note(error);
    converged = error <= tolerance(delta, size);
    if (converged || !isFinite(error)) break;

    const fresh = remembered === 0 && equations.evaluations > patience;
    if (fresh) {
      if (!evaluatedHere) equations.oddsResiduals(residuals, delta);
      equations.factorJacobian(delta);
      factored = true;
    }
    const step = at(steps, remembered * size);
    setMultiple(step, -1, residuals, size);
    if (factored) equations.solveJacobian(step);
    applyUpdates(step, steps, remembered, size);

    const before = dot(residuals, residuals, size);
    let length = min(1, max(LONGEST_STEP, error) / largestMagnitude(step, size));
    let after = Infinity;
    for (let tries = remembered === 0 ? HALVINGS : 1; tries > 0 && length > 0; tries--) {
      copy(trial, delta, size);
      addMultiple(trial, length, step, size);
      equations.oddsResiduals(trialResiduals, trial);
      after = dot(trialResiduals, trialResiduals, size);
      if (after < before || error < ROUNDING_FLOOR) break;
      length /= 2;
    }
    evaluatedHere = after < before;
    if (evaluatedHere) {
      copy(delta, trial, size);
      copy(residuals, trialResiduals, size);
    } else if (remembered === 0 && (fresh || error < ROUNDING_FLOOR)) {
      converged = error < ROUNDING_FLOOR;
      break;
    }
    const quickEnough = factored ? 4 * after < before : evaluatedHere;
    remembered = quickEnough && length === 1 && remembered < REMEMBERED_STEPS ? remembered + 1 : 0;
  }
  rewind(position);
  return converged;
}
