import type { Matrix } from 'ml-matrix';
import type { InnerLoop } from '../../derivatives/market-kernels.js';
import type { SearchProgram } from '../../model/equations.js';
import type { Lifting } from '../../model/lifted.js';
import type { Problem } from '../../model/problem.js';
import type { UserFunction } from '../../model/terms/user-terms.js';
import type { Workspace } from '../../runtime/workspace.js';
import type { EstimationResult } from '../result.js';

/** An objective's weights, which are updated between steps. */
export interface Weights {
  /** Plain data, for another thread. */
  root(): number[][];
  setRoot(root: number[][]): void;
  /** From the current point, which stays feasible. */
  update(): void;
}

/** The estimator's own part of a result. */
export type Details = Pick<EstimationResult, 'delta' | 'xi'> &
  Partial<Omit<EstimationResult, 'sizes' | 'seconds'>> & { readonly momentCount: number };

/** An estimator at work on one problem. The search, the starts and the convergence check are the same for all. */
export interface Estimation {
  readonly model: SearchProgram;
  /** Without weights there is one step. */
  readonly weights?: Weights;
  /** Maps the free variables to the parameters reported, where the search runs in other coordinates. */
  readonly reporting?: Matrix;
  /** The model has σ > 0, so a search that ends at a negative σ resumes from its mirror image. */
  readonly positiveSigma?: boolean;
  /** The user's own terms, whose derivatives are checked at the start and at the estimates. */
  readonly userFunctions?: readonly UserFunction[];
  /** Absent where there is no lifted formulation. */
  lift?(): Lifting;
  /** Makes a start feasible, forgetting earlier points. It chooses the entries that are NaN or missing. */
  moveToStart(start: Float64Array): void;
  /** Of the reported parameters at the current point, after so many steps. Undefined where they are not identified. */
  covariance(steps: number): Matrix | undefined;
  details(run: { readonly weightsUpdated: boolean; readonly warnings: string[] }): Details;
}

export interface Estimator {
  open(workspace: Workspace, problem: Problem, innerLoop?: InnerLoop): Estimation;
  /** Whether its starts are GMM's optima. */
  readonly startsFromGmm?: boolean;
}
