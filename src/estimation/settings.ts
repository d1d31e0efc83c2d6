import type { InnerLoop } from '../derivatives/market-kernels.js';
import type { Formulation, Method } from '../model/spec.js';
import type { SolveOptions, SolverName } from '../solvers/solution.js';
import type { Progress } from './result.js';

/** One iteration of the search for a market's δ. Iteration 0 is where it starts. */
export interface InnerProgress {
  readonly market: string;
  readonly iteration: number;
  readonly residual: number;
}

/** How to estimate a problem, with the defaults filled in. */
export interface Settings {
  /** GMM steps; 0 evaluates at the starting values. */
  readonly steps: number;
  readonly updateWeightsAtStart?: boolean;
  readonly method: Method;
  readonly formulation: Formulation;
  readonly innerLoop: InnerLoop;
  readonly starts: number;
  /** The number of the first seeded start. Default 0, which is the spec's own. */
  readonly firstStart?: number;
  readonly seed: number;
  /** Undefined: the best that is available. */
  readonly solver: SolverName | undefined;
  /** Undefined: all cores. */
  readonly threads: number | undefined;
  readonly solverOptions: Omit<SolveOptions, 'onIteration'>;
  /** Return false to stop. */
  readonly onIteration?: (progress: Progress) => unknown;
  readonly onInnerIteration?: (progress: InnerProgress) => void;
}
