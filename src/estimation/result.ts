import type { Distribution } from '../derivatives/demand-data.js';
import type { CovarianceType, Divergence, EstimatorName, Formulation, Method } from '../model/spec.js';
import type { Iteration, SolverName, SolverStatus } from '../solvers/solution.js';
import type { ChiSquaredTest } from './chi-squared.js';

export type Labelled = Readonly<Record<string, number>>;

/** A number for each parameter. Entries of Σ and Π are labelled `row,column`. */
export interface ParameterValues {
  readonly beta: Labelled;
  readonly sigma: Labelled;
  readonly pi: Labelled;
  /** With a supply side. */
  readonly gamma?: Labelled;
  /** With nests: one number, or one for each nest. */
  readonly rho?: number | Labelled;
  /** For `ml`: the coefficients of price on the instruments, and the root of the covariance of ξ and its error η. */
  readonly priceEquation?: Labelled;
  readonly cholesky?: Labelled;
  /** A custom estimator's own. */
  readonly extra?: Labelled;
}

/**
 * `optimal`: the independent checks passed. `evaluated`: no search was asked for. `unverified`: the solver claimed an
 * optimum that the checks did not confirm. `not-a-minimum`: a stationary point with negative curvature. The rest say
 * why the solver gave up.
 */
export type Status = Exclude<SolverStatus, 'acceptable'> | 'evaluated' | 'unverified' | 'not-a-minimum';

/** What was verified at the estimates, without relying on the solver. */
export interface ConvergenceChecks {
  /** The largest |log s − log S|; or where δ maximises a likelihood, its largest first-order condition per buyer. */
  readonly shareResidual: number;
  /** The largest entry of the objective's gradient with the constraints eliminated, projected on the bounds. */
  readonly reducedGradient: number;
  /** Such as `sigma[prices,prices]`. */
  readonly parametersOnBounds: readonly string[];
  /** Whether the reduced Hessian is, over the parameters that no bound holds. Null if nothing was searched. */
  readonly hessianPositiveDefinite: boolean | null;
}

export interface Progress extends Iteration {
  /** The GMM step, from 1; 0 while GMM finds the start of another estimator. */
  readonly step: number;
  /** Which of the step's starts, from 1. */
  readonly start: number;
}

/** A distinct point at which searches converged. */
export interface Optimum extends ParameterValues {
  readonly objective: number;
  /** How many of the starts led to it. */
  readonly count: number;
}

export interface StepResult extends ParameterValues {
  readonly status: Status;
  readonly objective: number;
  readonly iterations: number;
}

/** A transformed coefficient's spread over the weighted agents. */
export interface TransformedCoefficient {
  readonly distribution: Distribution;
  readonly mean: number;
  readonly standardDeviation: number;
}

/** The GLS regression of the absorbed effects on characteristics. */
export interface MinimumDistance {
  readonly beta: Labelled;
  readonly standardErrors: Labelled;
  readonly rSquared: number;
  /** In the metric of the inverse of the effects' covariance. */
  readonly weightedRSquared: number;
  /** The estimated effects, and their standard errors, by level. */
  readonly effects: Labelled;
  readonly effectStandardErrors: Labelled;
}

export interface EstimationResult extends ParameterValues {
  readonly converged: boolean;
  readonly status: Status;
  /** Absent means `gmm`. */
  readonly estimator?: EstimatorName;
  /** The name that the user gave a `custom` one. */
  readonly estimatorName?: string;
  /** For GMM, N·ḡ′Wḡ; for `el`, the likelihood-ratio statistic; else minus the log likelihood, with any penalty. */
  readonly objective: number;
  readonly logLikelihood?: number;
  /** For `el`: its kind, each row's weight or its cluster's, and the test of the overidentifying restrictions. */
  readonly divergence?: Divergence;
  readonly likelihoodWeights?: Float64Array;
  readonly likelihoodRatio?: ChiSquaredTest;
  /** NaN where they cannot be computed; a warning then says why. */
  readonly standardErrors: ParameterValues;
  /** Absent means `robust`. */
  readonly standardErrorType?: CovarianceType;
  /** How the last step's W was made, and how many resamples of the draws measured the simulation error. */
  readonly weights?: {
    readonly type: CovarianceType | '2sls' | 'given';
    readonly centred: boolean;
    readonly resamples: number;
  };
  /** The last step's W and ḡ, in the units of the instruments. Like `weights`, they are absent from older saved fits. */
  readonly weightingMatrix?: readonly (readonly number[])[];
  readonly moments?: { readonly labels: readonly string[]; readonly values: readonly number[] };
  /** Of β, Σ, Π, ρ and γ, in that order. */
  readonly covariance: { readonly labels: readonly string[]; readonly matrix: readonly (readonly number[])[] };
  /** Of the objective in the searched parameters, with δ solved for and the other coefficients concentrated out. */
  readonly gradient: ParameterValues;
  readonly checks: ConvergenceChecks;
  /** By random term, where any is not normal. */
  readonly transformed?: Readonly<Record<string, TransformedCoefficient>>;
  /** Where the spec asks for it, and the run gave estimates. */
  readonly meanTastes?: MinimumDistance;
  /** One for each GMM step that ran. */
  readonly steps: readonly StepResult[];
  readonly starts: number;
  /** Those of the last step, best first. */
  readonly optima: readonly Optimum[];
  /** The iterations of each step's best start. */
  readonly trace: readonly Omit<Progress, 'start'>[];
  readonly warnings: readonly string[];
  readonly method: Method;
  readonly formulation: Formulation;
  readonly solver: SolverName;
  readonly iterations: number;
  readonly seconds: number;
  readonly sizes: { readonly rows: number; readonly markets: number; readonly moments: number };
  readonly instruments: readonly string[];
  readonly endogenous: readonly string[];
  /** Mean utilities, absorbed effects included, in the order of the user's rows. */
  readonly delta: Float64Array;
  /** Unobserved quality, net of absorbed effects, in the order of the user's rows. */
  readonly xi: Float64Array;
  /** With a supply side: marginal costs within their bounds, their unobserved part, and how many were clipped. */
  readonly costs?: Float64Array;
  readonly omega?: Float64Array;
  readonly clippedCosts?: number;
  readonly supplyInstruments?: readonly string[];
  /** With micro moments: each one's value in its data set, and in the model. */
  readonly micro?: readonly { readonly name: string; readonly observed: number; readonly fitted: number }[];
}
