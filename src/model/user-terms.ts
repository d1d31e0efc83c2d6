// What a user writes to extend an estimator. The exported types are public, so they show nothing of a program.
import type { LinearEquation } from './problem.js';

type ByLabel = Readonly<Record<string, number>>;

/** Where a term is evaluated. Labels are a fit's, and arrays are copies, in the order of the user's rows. */
export interface TermPoint {
  readonly beta: ByLabel;
  readonly sigma: ByLabel;
  readonly pi: ByLabel;
  readonly rho?: number | ByLabel;
  readonly gamma?: ByLabel;
  /** A custom estimator's own parameters. */
  readonly extra: ByLabel;
  readonly delta: Float64Array;
  readonly xi: Float64Array;
  /** With a supply side. These costs are not clipped to `costsBounds`. */
  readonly costs?: Float64Array;
  readonly omega?: Float64Array;
}

/** Partial derivatives in the fields of a point, each with all the others held. What is left out is zero. */
export interface TermGradient extends Partial<Omit<TermPoint, 'delta' | 'xi' | 'costs' | 'omega'>> {
  readonly delta?: ArrayLike<number>;
  readonly xi?: ArrayLike<number>;
  readonly costs?: ArrayLike<number>;
  readonly omega?: ArrayLike<number>;
}

/** The moments E[z·r] = 0, for a residual r in each product row. */
export interface ExtraMoments {
  readonly name: string;
  /** Formula for z. Default: `1`. */
  readonly instruments?: string;
  residuals(point: TermPoint): ArrayLike<number>;
  /** Of Σ weights[row] × r[row]. */
  gradient(point: TermPoint, weights: Float64Array): TermGradient;
}

/** A part of an objective. */
export interface ObjectiveTerm {
  readonly name: string;
  value(point: TermPoint): number;
  gradient(point: TermPoint): TermGradient;
}

export const BUILT_IN_TERMS = ['gmm', 'log-determinant'] as const;

/** Minimises the sum of its terms, subject to the share equations. */
export interface CustomEstimator {
  readonly name: string;
  readonly terms: readonly ((typeof BUILT_IN_TERMS)[number] | ObjectiveTerm)[];
  readonly parameters?: Readonly<
    Record<string, { readonly start: number; readonly lower?: number; readonly upper?: number }>
  >;
  /** Right only if the objective is minus a log likelihood. Default: no standard errors. */
  readonly covariance?: 'inverse-hessian';
}

/** Extra moments with their instruments, factored as in a linear equation. */
export interface ExtraMomentSet extends Pick<LinearEquation, 'instrumentNames' | 'basis' | 'triangle'> {
  readonly given: ExtraMoments;
}
