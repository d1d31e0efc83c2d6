import { Arena } from '../runtime/arena.js';
import { Multifrontal } from './multifrontal.js';
import type { Pattern } from './pattern.js';
import { planFactorisation } from './symbolic.js';

export interface Inertia {
  readonly positive: number;
  readonly negative: number;
  readonly zero: number;
}

/** Passes a matrix's values to `add` in order, a part at a time. It may be asked to do so more than once. */
export type ValueStream = (add: (part: Float64Array) => void) => void;

/** A symmetric indefinite factorisation: analyse once, factor often. */
export interface Ldl {
  /** The room held for the factor and its work space. It grows when many pivots are delayed. */
  readonly storedDoubles: number;
  /**
   * Factors the matrix with these values, one for each entry of the pattern. Keeps no reference to them.
   * If one is not finite, every eigenvalue counts as zero and solutions are NaN.
   */
  factor(values: Float64Array | ValueStream): Inertia;
  /** Overwrites b with the solution of A x = b. The unknown of a zero pivot is set to zero. */
  solve(b: Float64Array): void;
  /**
   * As `solve`, with iterative refinement against the factored values. Returns the relative residual
   * ‖b − A x‖ / (‖x‖ + ‖b‖) of the equilibrated system, or Infinity if that is not a number.
   */
  solveRefined(values: Float64Array, b: Float64Array): number;
  /** Pivots more strictly from the next `factor` on. False if it is already at its strictest. */
  tightenPivoting(): boolean;
  release(): void;
}

/**
 * Analyses a symmetric pattern, each off-diagonal entry given in one triangle, either one. Keeps no reference to it.
 * `blocks` gives each row's block or BORDER; rows of different blocks must share no entry.
 */
export function analyse(size: number, pattern: Pattern, blocks?: Int32Array): Ldl {
  const arena = Arena.acquire();
  try {
    return new Multifrontal(arena, size, planFactorisation(arena, size, pattern, blocks));
  } catch (error) {
    arena.release();
    throw error;
  }
}
