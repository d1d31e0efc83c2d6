// What a study saves and reports.
import type { Method } from '../../model/spec.js';
import type { SolverName } from '../../solvers/solution.js';

/** A design's options with the defaults filled in. They are saved, and sent to other threads. */
export type DesignSettings = Readonly<Record<string, number | string>>;

/** All that the results depend on. It is saved with them, so a change here must keep older folders readable. */
export interface Study {
  readonly design: string;
  readonly settings: DesignSettings;
  readonly replications: number;
  readonly starts: number;
  readonly seed: number;
  readonly methods: readonly Method[];
  readonly solver: SolverName;
  /** The parameters by name, in the order of the estimates. */
  readonly truth: Readonly<Record<string, number>>;
}

/** What the best start found. The lists are in the order of the design's `truth`. */
export interface Estimates {
  readonly converged: boolean;
  readonly status: string;
  readonly objective: number;
  /** How many of the starts converged, to any optimum. */
  readonly convergedStarts: number;
  readonly estimates: readonly number[];
  /** NaN where there is none. */
  readonly standardErrors: readonly number[];
  /** The mean own-price elasticity. */
  readonly elasticity: number;
}

/** One method's result on one sample. Its status is `refused` or `error` if there are no estimates at all. */
export interface Run extends Estimates {
  readonly method: Method;
  /** Why there are no estimates. */
  readonly message?: string;
  readonly seconds: number;
}

/** Also what a study's folder holds, so fields may be added but not changed. */
export interface Replication {
  /** From 1. */
  readonly replication: number;
  /** Of its data and its starts. */
  readonly seed: number;
  readonly trueElasticity: number;
  readonly firstStageRSquared?: number;
  /** One for each of the study's methods. */
  readonly runs: readonly Run[];
}
