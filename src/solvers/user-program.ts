// A nonlinear program as a user of blp-mpec/nlp writes it.

/** A plain or a typed array. */
export type Numbers = ArrayLike<number>;

/** Where a matrix's entries stand, counted from 0. Entries at the same place add up. */
export interface SparsityPattern {
  readonly rows: Numbers;
  readonly columns: Numbers;
}

/** Where a solve begins or resumes. */
export interface Start {
  readonly start: Numbers;
  /** Of the constraints. Without them the solver makes its own estimate. */
  readonly multipliers?: Numbers;
  /** Typical magnitudes. Without them the solver scales by the gradients at the start. */
  readonly scales?: { readonly variables?: Numbers; readonly constraints?: Numbers };
}

/**
 * Minimise f(x) subject to bounds on x and on c(x). Callbacks are synchronous, fill every entry of `out`, and must
 * neither keep their arguments nor change `x`.
 */
export interface NonlinearProgram extends Start {
  readonly variableCount: number;
  /** Default 0. Otherwise `constraints`, `jacobian` and `jacobianPattern` are required. */
  readonly constraintCount?: number;
  /** Bounds on x; unbounded by default. */
  readonly lower?: Numbers;
  readonly upper?: Numbers;
  /** Bounds on c(x); both are zero by default, which states c(x) = 0. */
  readonly constraintLower?: Numbers;
  readonly constraintUpper?: Numbers;
  /** A row for each constraint and a column for each variable. */
  readonly jacobianPattern?: SparsityPattern;
  /** The lower triangle of the Hessian of σ·f + λ′c. Without it the solver uses a quasi-Newton Hessian. */
  readonly hessianPattern?: SparsityPattern;
  /** Each variable's and constraint's block, counted from 0, or −1 for the border through which blocks meet. */
  readonly partition?: { readonly variables: Numbers; readonly constraints: Numbers };
  /** A way back to the feasible set, for programs whose iterates would otherwise drift from it. */
  readonly restoration?: {
    /** A feasible point near x, or undefined if there is none. */
    restore(x: Float64Array): Start | undefined;
    /** Restore once a scaled constraint is violated by more than this. */
    readonly violation?: number;
    /** Restore after this many iterations, unless the iterates are all but feasible. */
    readonly every?: number;
  };

  objective(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
  constraints?(x: Float64Array, out: Float64Array): void;
  jacobian?(x: Float64Array, out: Float64Array): void;
  hessian?(x: Float64Array, objectiveFactor: number, multipliers: Float64Array, out: Float64Array): void;
}
