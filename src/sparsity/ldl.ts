import type { Pattern } from './pattern.js';

export interface Inertia {
  readonly positive: number;
  readonly negative: number;
  readonly zero: number;
}

/** A symmetric indefinite factorisation: analyse once, factor often. */
export interface Ldl {
  /** Factors the matrix with these values, one for each entry of the pattern. Keeps no reference to them. */
  factor(values: Float64Array): Inertia;
  /** Overwrites b with the solution of A x = b. */
  solve(b: Float64Array): void;
  /** As `solve`, with iterative refinement against the factored values. Returns the relative residual. */
  solveRefined(values: Float64Array, b: Float64Array): number;
  /** Pivots more strictly from the next `factor` on. False if it is already at its strictest. */
  tightenPivoting(): boolean;
  release(): void;
}

/**
 * Analyses a symmetric pattern, each off-diagonal entry given in one triangle, either one. Keeps no reference to it.
 * `blocks` gives each row's block or BORDER; rows of different blocks must share no entry.
 */
export declare function analyse(size: number, pattern: Pattern, blocks?: Int32Array): Ldl;
