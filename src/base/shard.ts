/** The `index`-th of `count` parts of a study's tasks, from 1. Index 0 owns no task: it only sets the study up. */
export interface Shard {
  readonly index: number;
  readonly count: number;
}

export const WHOLE: Shard = { index: 1, count: 1 };
export const MAX_SHARDS = 10_000;

/** Which of `count` shards owns a task. Tasks count from 0 and are dealt in turn, which spreads runs of hard ones. */
export function ownerOf(task: number, count: number): number {
  return (task % count) + 1;
}

/** The shard's own among the tasks 0 to `tasks` − 1. There may be none. */
export function tasksOf({ index, count }: Shard, tasks: number): number[] {
  const own: number[] = [];
  if (index > 0) for (let task = index - 1; task < tasks; task += count) own.push(task);
  return own;
}
