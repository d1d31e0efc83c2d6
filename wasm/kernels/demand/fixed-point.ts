import { addMultiple, dot, largestMagnitude } from '../dense/vector';
import { copy, get, mark, rewind, set, take } from '../memory';
import { ShareEquations } from './share-equations';

/** A residual below this that has stopped falling is rounding error. */
export const ROUNDING_FLOOR = 1e-11;
const STALLED_ITERATIONS = 30;

/** Watches an iteration's residuals for convergence, to the tolerance or to the rounding floor. */
@unmanaged
class Watch {
  least: f64;
  since: i32;

  static create(): Watch {
    const self = changetype<Watch>(take(2));
    self.least = Infinity;
    self.since = 0;
    return self;
  }

  converged(error: f64, delta: usize, size: i32): bool {
    this.since = error < this.least ? 0 : this.since + 1;
    this.least = min(this.least, error);
    return error <= tolerance(delta, size) || (error < ROUNDING_FLOOR && this.since >= STALLED_ITERATIONS);
  }
}

/** 1e-14, or what the spacing of doubles near δ allows. */
export function tolerance(delta: usize, size: i32): f64 {
  return max(1e-14, 2 * f64.EPSILON * largestMagnitude(delta, size));
}

/** Berry's contraction δ ← δ + log S − log s, for at most `budget` evaluations. True if it converged. */
export function contraction(equations: ShareEquations, delta: usize, budget: i32): bool {
  const position = mark();
  const size = equations.size;
  const residuals = take(size);
  const watch = Watch.create();
  let converged = false;
  for (const last = equations.evaluations + budget; equations.evaluations < last;) {
    equations.contractionResiduals(residuals, delta);
    const error = largestMagnitude(residuals, size);
    equations.note(error);
    converged = watch.converged(error, delta, size);
    if (converged || !isFinite(error)) break;
    addMultiple(delta, -1, residuals, size);
  }
  rewind(position);
  return converged;
}

/** The contraction with Varadhan and Roland's squared extrapolation, scheme 3. It may end early, at a residual of `enough`. */
export function squarem(equations: ShareEquations, delta: usize, budget: i32, enough: f64 = 0): bool {
  const position = mark();
  const size = equations.size;
  const first = take(size);
  const change = take(size);
  const plain = take(size);
  let longest = 1.0;
  const watch = Watch.create();
  let converged = false;
  equations.contractionResiduals(first, delta);
  for (const last = equations.evaluations + budget; equations.evaluations < last;) {
    const error = largestMagnitude(first, size);
    equations.note(error);
    converged = watch.converged(error, delta, size);
    if (converged || error <= enough || !isFinite(error)) break;
    copy(plain, delta, size);
    addMultiple(plain, -1, first, size);
    equations.contractionResiduals(change, plain);
    addMultiple(plain, -1, change, size);
    addMultiple(change, -1, first, size);

    const ratio = sqrt(dot(first, first, size) / dot(change, change, size));
    const length = ratio > 1 ? min(ratio, longest) : 1;
    if (length === longest) longest *= 4;
    for (let j = 0; j < size; j++) {
      set(delta, j, get(delta, j) - 2 * length * get(first, j) - length * length * get(change, j));
    }
    equations.contractionResiduals(first, delta);
    addMultiple(delta, -1, first, size);
    equations.contractionResiduals(first, delta);
    // An extrapolation that made things much worse gives way to the two plain steps, which cannot.
    if (!(largestMagnitude(first, size) <= 10 * error)) {
      copy(delta, plain, size);
      equations.contractionResiduals(first, delta);
      longest = max(1, length / 4);
    }
  }
  rewind(position);
  return converged;
}
