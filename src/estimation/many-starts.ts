import type { Problem } from '../model/problem.js';
import type { TaskRunner } from '../runtime/tasks.js';
import { coreCount } from '#threads';
import { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { runSearches, searchRunner, type Listeners, type SearchFrom, type StartResult } from './start-tasks.js';

/** Optima are the same if every parameter agrees this well, relative to itself or to its scale. */
const SAME_POINT = 1e-4;

/** A point to search from, and how many of the original starts have led to it. */
export interface Candidate {
  readonly start: Float64Array;
  readonly starts: number;
}

/** A candidate's result, standing for all the starts that reached the same point. */
export interface Reached extends StartResult {
  readonly starts: number;
}

interface Shared {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly weightRoot: number[][] | undefined;
  readonly candidates: readonly Candidate[];
}

function searchFrom(searcher: Searcher, candidates: readonly Candidate[]): SearchFrom {
  return (index, onIteration) => searcher.searchFrom(candidates[index].start, onIteration);
}

/** A worker's side. Its searcher ends with the thread. */
export async function createRunner({
  problem,
  settings,
  weightRoot,
  candidates,
}: Shared): Promise<TaskRunner<StartResult>> {
  const searcher = await Searcher.open(problem, settings);
  if (weightRoot) searcher.session.estimation.weights?.setRoot(weightRoot);
  return searchRunner(searchFrom(searcher, candidates));
}

/** Searches from each candidate under the searcher's weights, across the threads. Those not begun are left out. */
export async function searchAll(
  searcher: Searcher,
  settings: Settings,
  candidates: readonly Candidate[],
  report: Listeners['report'],
  keep?: Listeners['keep'],
): Promise<{ results: Reached[]; stopped: boolean }> {
  const { log, ...solverOptions } = settings.solverOptions;
  const { estimation } = searcher.session;
  const shared: Shared = {
    problem: searcher.problem,
    settings: { ...settings, solverOptions, threads: 1, onIteration: undefined, onInnerIteration: undefined },
    weightRoot: estimation.weights?.root(),
    candidates,
  };
  // Interleaved logs could not be read, and a function cannot go to another thread.
  const alone = log || settings.onInnerIteration || estimation.userFunctions?.length;
  const threads = alone ? 1 : (settings.threads ?? coreCount());
  const tasks = { module: 'estimation/many-starts.js', shared, count: candidates.length, threads };
  const { results, stopped } = await runSearches(tasks, searchFrom(searcher, candidates), { report, keep });
  return { results: results.flatMap((result, index) => ({ ...result, starts: candidates[index].starts })), stopped };
}

/** The distinct points that converged, best first, each represented by the first start that reached it. */
export function distinctOptima(results: readonly Reached[], scales: Float64Array): Reached[] {
  const optima: Reached[] = [];
  for (const result of results.filter(({ outcome }) => outcome.status === 'optimal')) {
    const { parameters } = result.outcome;
    const same = optima.findIndex(({ outcome }) =>
      outcome.parameters.every(
        (value, i) => Math.abs(value - parameters[i]) <= SAME_POINT * Math.max(scales[i], Math.abs(value)),
      ),
    );
    if (same < 0) optima.push(result);
    else optima[same] = { ...optima[same], starts: optima[same].starts + result.starts };
  }
  return optima.sort((a, b) => a.outcome.objective - b.outcome.objective);
}
