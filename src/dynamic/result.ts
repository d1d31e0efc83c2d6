import type { Labelled, Status } from '../estimation/result.js';
import type { Method } from '../model/spec.js';
import type { SolverName } from '../solvers/solution.js';
import type { DynamicSettings, PriceRanges } from './spec.js';

/** What was verified at the estimates, without relying on the solver. NaN where it could not be computed. */
export interface DynamicChecks {
  /** The largest error in log(s_j / s_0). */
  readonly shareResidual: number;
  /** The Bellman equation's largest error, in utility, at the Chebyshev nodes and midway between them. */
  readonly bellmanResidual: number;
  readonly bellmanResidualBetweenNodes: number;
  /** About how far a finer polynomial and quadrature, on a wider box, would move an estimate, in its standard errors. */
  readonly approximationShift: number;
  /** The largest entry of the log likelihood's gradient, in the units of the search. */
  readonly reducedGradient: number;
  readonly hessianPositiveDefinite: boolean;
}

export interface DynamicResult extends Required<DynamicSettings> {
  readonly converged: boolean;
  readonly status: Status;
  /** Of the prices and shares, given each market's first period. */
  readonly logLikelihood: number;
  /** By name: `beta[id]`, `alpha[type]`, `rho0[id]`, `R[id,id]`, `a`, `b`, `c` and, with several types, `mass[type]`. */
  readonly estimates: Labelled;
  /** NaN where they cannot be computed; a warning then says why. */
  readonly standardErrors: Labelled;
  readonly covariance: { readonly labels: readonly string[]; readonly matrix: readonly (readonly number[])[] };
  /** Of a share in its own price in the same period, whose change also moves the prices that consumers expect. */
  readonly meanOwnElasticity: number;
  /** By product, the lowest and the highest price over which the value function is approximated. */
  readonly priceRange: PriceRanges;
  readonly checks: DynamicChecks;
  readonly starts: number;
  /** The distinct points at which searches converged, best first, and how many starts led to each. */
  readonly optima: readonly { readonly logLikelihood: number; readonly count: number; readonly estimates: Labelled }[];
  readonly warnings: readonly string[];
  readonly method: Method;
  readonly solver: SolverName;
  /** Of the best start. */
  readonly iterations: number;
  readonly seconds: number;
  readonly sizes: { readonly rows: number; readonly markets: number; readonly products: number };
  /** Unobserved quality, in the order of the table's rows. */
  readonly xi: Float64Array;
}
