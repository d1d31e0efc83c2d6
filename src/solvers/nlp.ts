import type { Pattern } from '../sparsity/pattern.js';

/** Typical magnitudes. The solver works with each variable and constraint divided by its own. */
export interface Scales {
  readonly variables?: Float64Array;
  readonly constraints?: Float64Array;
}

/** Where a solve begins. */
export interface StartingPoint {
  readonly start: Float64Array;
  /** Multipliers of the constraints at the start. Without them the solver makes its own estimate. */
  readonly multipliers?: Float64Array;
  /** Without them the solver scales by the gradients at the start. */
  readonly scales?: Scales;
}

/** Each variable's and constraint's block, counted from 0, or −1 for the border. Blocks meet only through the border. */
export interface Partition {
  readonly variables: Int32Array;
  readonly constraints: Int32Array;
}

/** A way back to the feasible set, for programs whose iterates would otherwise drift from it. */
export interface Restoration {
  /** A feasible point near x, or undefined if there is none. */
  restore(x: Float64Array): StartingPoint | undefined;
  /** Restore once a scaled constraint is violated by more than this. */
  readonly violation?: number;
  /** Restore after this many iterations, unless the iterates are all but feasible. */
  readonly every?: number;
}

/**
 * Minimise f(x) subject to bounds on x and on c(x). The Lagrangian is σ·f + λ′c. Callbacks fill every entry of `out`
 * and must not keep their arguments. A value that is not finite makes the solver shorten its step.
 */
export interface Nlp extends StartingPoint {
  readonly variableCount: number;
  readonly constraintCount: number;
  /** Bounds on x; unbounded by default. */
  readonly lower?: Float64Array;
  readonly upper?: Float64Array;
  /** Bounds on c(x); both are zero by default, which states c(x) = 0. */
  readonly constraintLower?: Float64Array;
  readonly constraintUpper?: Float64Array;
  /** A row for each constraint and a column for each variable. */
  readonly jacobianPattern: Pattern;
  /** The lower triangle of the Lagrangian's Hessian. Without it the solver uses a quasi-Newton Hessian. */
  readonly hessianPattern?: Pattern;
  readonly partition?: Partition;
  readonly restoration?: Restoration;

  objective(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
  constraints(x: Float64Array, out: Float64Array): void;
  jacobian(x: Float64Array, out: Float64Array): void;
  hessian?(x: Float64Array, objectiveFactor: number, multipliers: Float64Array, out: Float64Array): void;
}
