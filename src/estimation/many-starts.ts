import type { Problem } from '../model/problem.js';
import type { TaskRunner } from '../runtime/tasks.js';
import { runTasks } from '#tasks';
import { coreCount } from '#threads';
import type { Iteration } from '../solvers/solution.js';
import type { SearchOutcome } from './search.js';
import { Searcher } from './searcher.js';
import type { Settings } from './settings.js';

/** Optima are the same if every parameter agrees this well, relative to itself or to its scale. */
const SAME_POINT = 1e-4;

export interface StartResult {
  readonly outcome: SearchOutcome;
  readonly trace: readonly Iteration[];
}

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

function runner(
  searcher: Searcher,
  candidates: readonly Candidate[],
  report?: (index: number, iteration: Iteration) => boolean,
): TaskRunner<StartResult> {
  return (index, stopped) => {
    const trace: Iteration[] = [];
    const outcome = searcher.searchFrom(candidates[index].start, (iteration) => {
      trace.push(iteration);
      return report?.(index, iteration) !== false && !stopped();
    });
    return { outcome, trace };
  };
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
  return runner(searcher, candidates);
}

/**
 * Searches from each candidate under the searcher's weights, across the threads. `report` hears of another thread's
 * iterations when its search ends. Once it returns false, the candidates not yet begun are left out. `keep` is given
 * each search as it ends.
 */
export async function searchAll(
  searcher: Searcher,
  settings: Settings,
  candidates: readonly Candidate[],
  report: (index: number, iteration: Iteration) => unknown,
  keep?: (index: number, result: StartResult) => void,
): Promise<{ results: Reached[]; stopped: boolean }> {
  const results: Reached[] = [];
  const heard = new Set<number>();
  let stopped = false;
  const hear = (index: number, iteration: Iteration): boolean => {
    heard.add(index);
    stopped ||= report(index, iteration) === false;
    return !stopped;
  };
  const { log, ...solverOptions } = settings.solverOptions;
  await runTasks<Shared, StartResult>({
    module: 'estimation/many-starts.js',
    shared: {
      problem: searcher.problem,
      settings: { ...settings, solverOptions, threads: 1, onIteration: undefined, onInnerIteration: undefined },
      weightRoot: searcher.session.estimation.weights?.root(),
      candidates,
    },
    here: runner(searcher, candidates, hear),
    count: candidates.length,
    // Interleaved logs could not be read, and a function cannot go to another thread.
    threads:
      log || settings.onInnerIteration || searcher.session.estimation.userFunctions?.length
        ? 1
        : (settings.threads ?? coreCount()),
    onResult(index, result) {
      keep?.(index, result);
      results[index] = { ...result, starts: candidates[index].starts };
      if (!heard.has(index)) for (const iteration of result.trace) hear(index, iteration);
      return !stopped;
    },
  });
  return { results: results.filter(Boolean), stopped };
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
