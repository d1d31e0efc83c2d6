import type { AnalysisCache } from './analysis-cache.js';
import type { Nlp } from './nlp.js';

export type SolverName = 'ipopt' | 'builtin';

export type SolverStatus =
  | 'optimal'
  | 'acceptable'
  | 'infeasible'
  | 'unbounded'
  | 'iteration-limit'
  | 'time-limit'
  | 'stopped'
  | 'invalid-number'
  | 'stalled';

export interface Iteration {
  /** 0 is the starting point. */
  readonly iteration: number;
  readonly objective: number;
  /** The largest violation of a scaled constraint. */
  readonly infeasibility: number;
  /** The largest entry of the scaled Lagrangian's gradient. */
  readonly optimality: number;
}

export const DEFAULT_TOLERANCE = 1e-8;
export const DEFAULT_MAX_ITERATIONS = 1000;

export interface SolveOptions {
  /** On the scaled optimality error. Default 1e-8. */
  readonly tolerance?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
  readonly maxSeconds?: number;
  /** Default `exact` where the program has a Hessian. */
  readonly hessian?: 'exact' | 'limited-memory';
  /** Ipopt's own options, which override those above. */
  readonly ipoptOptions?: Readonly<Record<string, string | number>>;
  /** Receives the solver's own log, a line at a time. */
  readonly log?: (line: string) => void;
  /** Saves analysing the same pattern and partition objects again in the next solve. They must not change meanwhile. */
  readonly analysisCache?: AnalysisCache;
  /** Return false to stop. */
  readonly onIteration?: (iteration: Iteration) => unknown;
}

export interface Solution {
  readonly solver: SolverName;
  readonly status: SolverStatus;
  readonly x: Float64Array;
  readonly objective: number;
  /** λ of the Lagrangian f + λ′c. */
  readonly multipliers: Float64Array;
  readonly iterations: number;
  /** Spent in factoring and solving linear systems. */
  readonly factorisationSeconds: number;
}

/** One run from the program's start, which ignores its `restoration`. Synchronous, and safe to nest. */
export type Solver = (nlp: Nlp, options: SolveOptions) => Solution;
