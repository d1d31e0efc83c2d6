import type { TaskList } from './tasks.js';

/** Runs the tasks in turn, on this thread. */
export async function runTasks<Shared, Result>(list: TaskList<Shared, Result>): Promise<void> {
  for (let index = 0; index < list.count; index++) {
    if (list.onResult(index, await list.here(index, () => false)) === false) return;
  }
}
