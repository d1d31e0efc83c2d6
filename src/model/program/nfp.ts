import type { Matrix } from 'ml-matrix';
import { ComputationError } from '../../base/errors.js';
import { triangle } from '../../base/packed.js';
import type { Nlp } from '../../solvers/nlp.js';
import type { Profile } from './profile.js';

/** What to add to the exact Hessian for a better step, if anything. */
type HessianCorrection = (at: Float64Array, gradient: Float64Array, hessian: Matrix) => Matrix | undefined;

/**
 * The nested fixed point: a program in the searched parameters alone, which solves the constraints at each point.
 * Where that fails the objective is NaN, so that the solver steps back. It starts from the profile's current point.
 */
export function nfpNlp(profile: Profile, correct?: HessianCorrection): Nlp {
  const { size, lower, upper, scales } = profile;
  const pairs = [...Array(size).keys()].flatMap((row) => Array.from({ length: row + 1 }, (_, column) => [row, column]));
  const solveAt = (x: Float64Array): number => {
    try {
      return profile.moveTo(x);
    } catch (error) {
      if (error instanceof ComputationError) return NaN;
      throw error;
    }
  };
  return {
    variableCount: size,
    constraintCount: 0,
    start: profile.parameters(),
    scales: { variables: scales },
    lower,
    upper,
    jacobianPattern: { rows: new Int32Array(0), columns: new Int32Array(0) },
    hessianPattern: {
      rows: Int32Array.from(pairs, ([row]) => row),
      columns: Int32Array.from(pairs, ([, column]) => column),
    },
    objective: solveAt,
    gradient(x, out) {
      if (Number.isNaN(solveAt(x))) out.fill(NaN);
      else out.set(profile.gradient());
    },
    constraints: () => undefined,
    jacobian: () => undefined,
    hessian(x, objectiveFactor, _, out) {
      out.fill(NaN);
      if (Number.isNaN(solveAt(x))) return;
      const gradient = profile.gradient();
      const hessian = profile.hessian();
      const added = correct?.(x, gradient, hessian);
      if (added) hessian.add(added);
      for (const [row, column] of pairs) out[triangle(row) + column] = objectiveFactor * hessian.get(row, column);
    },
  };
}
