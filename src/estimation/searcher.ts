import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { tasteMetric } from '../model/geometry.js';
import { logitUtilities } from '../model/logit.js';
import type { Problem } from '../model/problem.js';
import { AnalysisCache } from '../solvers/analysis-cache.js';
import { chooseSolver, type NamedSolver } from '../solvers/choose.js';
import { DEFAULT_MAX_ITERATIONS, type Iteration } from '../solvers/solution.js';
import { type Minimiser, mpecMinimiser, nfpMinimiser } from './minimisers.js';
import { search, type SearchOutcome, unsolved } from './search.js';
import { openSession, type Session } from './session.js';
import type { Settings } from './settings.js';
import { preferPositiveDiagonal } from './signs.js';

/** Searches one problem's objective, from any start and under any weights. It must be closed. */
export class Searcher {
  readonly session: Session;
  private readonly minimise: Minimiser;
  private readonly analysisCache = new AnalysisCache();

  private constructor(
    readonly problem: Problem,
    private readonly settings: Settings,
    readonly solver: NamedSolver,
  ) {
    this.session = openSession(problem, settings);
    const { profile, mpec } = this.session;
    this.minimise = settings.method === 'nfp' ? nfpMinimiser(profile, tasteMetric(problem), solver.run) : mpecMinimiser(mpec, solver.run);
  }

  static async open(problem: Problem, settings: Settings): Promise<Searcher> {
    return new Searcher(problem, settings, await chooseSolver(settings.solver));
  }

  /** Makes θ's point feasible, forgetting all earlier ones, so that what follows depends on θ alone. */
  startAt(theta: Float64Array): void {
    const { model, profile } = this.session;
    this.analysisCache.release();
    profile.reduction.forgetTangent();
    model.theta.values.set(theta);
    model.beta.values.fill(0);
    model.delta.values.set(logitUtilities(this.problem));
    model.program.restore();
  }

  setWeightRoot(root: number[][]): void {
    this.session.model.gmm.setWeightRoot(new Matrix(root));
  }

  /** Searches from the current, feasible point. */
  search(onIteration: (iteration: Iteration) => unknown): SearchOutcome {
    const { profile } = this.session;
    const { solverOptions } = this.settings;
    const { analysisCache } = this;
    const limit = solverOptions.maxIterations ?? DEFAULT_MAX_ITERATIONS;
    return search(profile, (spent) => {
      const report = (iteration: Iteration): unknown => onIteration({ ...iteration, iteration: spent + iteration.iteration });
      const solution = this.minimise({ ...solverOptions, analysisCache, maxIterations: limit - spent, onIteration: report });
      profile.program.effort.factorisationSeconds += solution.factorisationSeconds;
      return solution;
    }, () => preferPositiveDiagonal(this.problem, this.session.model));
  }

  /** One of many starts: a start whose shares cannot be inverted is an outcome like any other. */
  searchFrom(theta: Float64Array, onIteration: (iteration: Iteration) => unknown): SearchOutcome {
    try {
      this.startAt(theta);
    } catch (error) {
      if (error instanceof ComputationError) return unsolved(this.session.profile, 'infeasible', 0, error.message);
      throw error;
    }
    return this.search(onIteration);
  }

  close(): void {
    this.analysisCache.release();
    this.session.close();
  }
}
