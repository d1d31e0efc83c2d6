// Searches as tasks across the threads, each with a record of its iterations.
import type { TaskList, TaskRunner } from '../runtime/tasks.js';
import { runTasks } from '#tasks';
import type { Iteration } from '../solvers/solution.js';
import type { SearchOutcome } from './search.js';

export interface StartResult {
  readonly outcome: SearchOutcome;
  readonly trace: readonly Iteration[];
}

/** Searches from the start of this index, until `onIteration` returns false. */
export type SearchFrom = (index: number, onIteration: (iteration: Iteration) => boolean) => SearchOutcome;

export interface Listeners {
  /** Hears of another thread's iterations when its search ends. Once it returns false, no more searches begin. */
  readonly report: (index: number, iteration: Iteration) => unknown;
  /** Is given each search as it ends. */
  readonly keep?: (index: number, result: StartResult) => void;
}

export function searchRunner(searchFrom: SearchFrom, report?: Listeners['report']): TaskRunner<StartResult> {
  return (index, stopped) => {
    const trace: Iteration[] = [];
    const outcome = searchFrom(index, (iteration) => {
      trace.push(iteration);
      return report?.(index, iteration) !== false && !stopped();
    });
    return { outcome, trace };
  };
}

/** The results are by index, with holes for the searches that were not begun. */
export async function runSearches<Shared>(
  tasks: Pick<TaskList<Shared, StartResult>, 'module' | 'shared' | 'count' | 'threads'>,
  searchFrom: SearchFrom,
  { report, keep }: Listeners,
): Promise<{ results: StartResult[]; stopped: boolean }> {
  const results: StartResult[] = [];
  const heard = new Set<number>();
  let stopped = false;
  const hear = (index: number, iteration: Iteration): boolean => {
    heard.add(index);
    stopped ||= report(index, iteration) === false;
    return !stopped;
  };
  await runTasks<Shared, StartResult>({
    ...tasks,
    here: searchRunner(searchFrom, hear),
    onResult(index, result) {
      keep?.(index, result);
      results[index] = result;
      if (!heard.has(index)) for (const iteration of result.trace) hear(index, iteration);
      return !stopped;
    },
  });
  return { results, stopped };
}
