import type { Method } from '../model/spec.js';
import type { DynamicSimulationOptions } from '../simulation/dynamic.js';
import type { StudyResult } from '../simulation/montecarlo/summarise.js';
import type { SolverName } from '../solvers/solution.js';

export interface MonteCarloProgress {
  /** Replications that have ended, with those found in the study's folder. */
  readonly done: number;
  readonly total: number;
  /** Of those done, the ones in which some method did not converge. */
  readonly failed: number;
}

interface StudyOptions {
  readonly replications?: number;
  readonly starts?: number;
  readonly seed?: number;
  /** `both` runs MPEC and NFP on the same data, from the same starts. */
  readonly method?: Method | 'both';
  readonly solver?: SolverName;
  readonly threads?: number;
  /** A folder that keeps each replication as it ends, and from which the study resumes. Not in a browser. */
  readonly study?: string;
  /** Called before the first replication, and after each. */
  readonly onProgress?: (progress: MonteCarloProgress) => void;
}

interface StaticOptions {
  readonly design: 'static';
  readonly markets?: number;
  readonly products?: number;
  readonly draws?: number;
  readonly intercept?: number;
  readonly instrumentPower?: number;
  /** Two GMM steps, the second with robust weights; or one, with W = I. */
  readonly weighting?: 'robust' | 'identity';
}

interface DynamicOptions extends Omit<DynamicSimulationOptions, 'parameters' | 'seed'> {
  readonly design: 'dynamic';
}

export type MonteCarloOptions = StudyOptions & (StaticOptions | DynamicOptions);

export interface MonteCarlo extends StudyResult {
  /** Tables for people to read. */
  summary(): string;
}

/** Simulates and estimates a design many times. A replication that fails is counted, and does not reject. */
export async function monteCarlo(options: MonteCarloOptions): Promise<MonteCarlo> {
  return (await import('./monte-carlo-run.js')).runStudy(options);
}
