import { ComputationError } from '../base/errors.js';
import type { Problem } from '../model/problem.js';
import { AnalysisCache } from '../solvers/analysis-cache.js';
import { chooseSolver, type NamedSolver } from '../solvers/choose.js';
import { DEFAULT_MAX_ITERATIONS, type Iteration } from '../solvers/solution.js';
import { type Minimiser, mpecMinimiser, nfpMinimiser } from './minimisers.js';
import { search, type SearchOutcome, unsolved } from './search.js';
import { openSession, type Session } from './session.js';
import type { Settings } from './settings.js';
import { forcePositiveDiagonal, preferPositiveDiagonal } from './signs.js';
import { checkUserDerivatives } from './user-derivatives.js';

/** Searches one problem's objective, from any start and under any weights. It must be closed. */
export class Searcher {
  readonly session: Session;
  private readonly minimise: Minimiser;
  private readonly analysisCache = new AnalysisCache();
  private derivativesChecked = false;

  private constructor(
    readonly problem: Problem,
    private readonly settings: Settings,
    readonly solver: NamedSolver,
  ) {
    this.session = openSession(problem, settings);
    const { profile, convexifier, mpec } = this.session;
    this.minimise =
      settings.method === 'nfp' ? nfpMinimiser(profile, convexifier, solver.run) : mpecMinimiser(mpec, solver.run);
  }

  static async open(problem: Problem, settings: Settings): Promise<Searcher> {
    return new Searcher(problem, settings, await chooseSolver(settings.solver));
  }

  /** Makes a start feasible, forgetting all earlier points and factorisations. */
  startAt(start: Float64Array): void {
    this.analysisCache.release();
    const { estimation } = this.session;
    estimation.moveToStart(start);
    if (!this.derivativesChecked) checkUserDerivatives(estimation.userFunctions ?? [], 'start');
    this.derivativesChecked = true;
  }

  /** Searches from the current, feasible point. */
  search(onIteration: (iteration: Iteration) => unknown): SearchOutcome {
    const { estimation, model, profile } = this.session;
    const first = this.searchAfter(0, onIteration);
    if (first.status !== 'optimal' || !estimation.positiveSigma || !forcePositiveDiagonal(this.problem, model))
      return first;
    profile.reduction.forgetTangent();
    profile.moveTo(profile.parameters());
    const second = this.searchAfter(first.iterations, onIteration);
    return { ...second, iterations: first.iterations + second.iterations };
  }

  private searchAfter(before: number, onIteration: (iteration: Iteration) => unknown): SearchOutcome {
    const { profile } = this.session;
    const { solverOptions } = this.settings;
    const { analysisCache } = this;
    const limit = solverOptions.maxIterations ?? DEFAULT_MAX_ITERATIONS;
    return search(
      profile,
      (spent) => {
        const report = (iteration: Iteration): unknown =>
          onIteration({ ...iteration, iteration: before + spent + iteration.iteration });
        const solution = this.minimise({
          ...solverOptions,
          analysisCache,
          maxIterations: limit - before - spent,
          onIteration: report,
        });
        profile.program.effort.factorisationSeconds += solution.factorisationSeconds;
        return solution;
      },
      () => preferPositiveDiagonal(this.problem, this.session.model),
    );
  }

  /** One of many starts: a start whose shares cannot be inverted is an outcome like any other. */
  searchFrom(start: Float64Array, onIteration: (iteration: Iteration) => unknown): SearchOutcome {
    try {
      this.startAt(start);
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
