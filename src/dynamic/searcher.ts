import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { compactMpec } from '../estimation/formulations.js';
import { mpecMinimiser, nfpMinimiser, type Minimiser } from '../estimation/minimisers.js';
import { search, unsolved, type SearchOutcome } from '../estimation/search.js';
import { searchRunner, type SearchFrom, type StartResult } from '../estimation/start-tasks.js';
import { Convexifier } from '../model/program/convexify.js';
import type { Method } from '../model/spec.js';
import type { TaskRunner } from '../runtime/tasks.js';
import { chooseSolver } from '../solvers/choose.js';
import { DEFAULT_MAX_ITERATIONS, type SolveOptions, type Solver, type SolverName } from '../solvers/solution.js';
import type { DynamicProblem } from './problem.js';
import { DynamicProgram } from './program.js';

/** All that a thread needs to search from any of the starts. */
export interface SearchPlan {
  readonly problem: DynamicProblem;
  readonly method: Method;
  readonly solver: SolverName;
  readonly solverOptions: SolveOptions;
  readonly starts: readonly Float64Array[];
}

function minimiserFor(model: DynamicProgram, method: Method, solver: Solver): Minimiser {
  const { profile } = model;
  const convexifier = new Convexifier({ metric: Matrix.eye(profile.size), lower: profile.lower, upper: profile.upper });
  if (method === 'nfp') return nfpMinimiser(profile, convexifier, solver);
  return mpecMinimiser(compactMpec(model, profile, convexifier), solver);
}

function searchFrom(
  model: DynamicProgram,
  start: Float64Array,
  minimise: Minimiser,
  options: SolveOptions,
): SearchOutcome {
  const { profile, parameters } = model;
  try {
    model.startAt(start);
  } catch (error) {
    if (error instanceof ComputationError) return unsolved(profile, 'infeasible', 0, error.message);
    throw error;
  }
  const limit = options.maxIterations ?? DEFAULT_MAX_ITERATIONS;
  return search(
    profile,
    (spent) =>
      minimise({
        ...options,
        maxIterations: limit - spent,
        onIteration: (now) => options.onIteration?.({ ...now, iteration: spent + now.iteration }),
      }),
    // Starting afresh also makes sure that the checks see the value function that θ alone leads to.
    () => model.startAt(parameters.sorted(profile.parameters())),
  );
}

export function plannedSearch(model: DynamicProgram, plan: SearchPlan, solver: Solver): SearchFrom {
  const minimise = minimiserFor(model, plan.method, solver);
  return (index, onIteration) =>
    searchFrom(model, plan.starts[index], minimise, { ...plan.solverOptions, onIteration });
}

/** A worker's side. Its program ends with the thread. */
export async function createRunner(plan: SearchPlan): Promise<TaskRunner<StartResult>> {
  return searchRunner(plannedSearch(new DynamicProgram(plan.problem), plan, (await chooseSolver(plan.solver)).run));
}
