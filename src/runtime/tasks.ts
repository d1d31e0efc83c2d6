/** Slots of the shared control array. */
export const NEXT = 0;
export const STOP = 1;

/** Does one task. A long one should poll `stopped` and end early. */
export type TaskRunner<Result> = (index: number, stopped: () => boolean) => Result | Promise<Result>;

/** A task's result must depend on its index and `shared` alone, so that the number of threads cannot matter. */
export interface TaskList<Shared, Result> {
  /** A compiled module, relative to dist/, that exports `createRunner(shared): Promise<TaskRunner<Result>>`. */
  readonly module: string;
  readonly shared: Shared;
  /** This thread's runner. */
  readonly here: TaskRunner<Result>;
  /** Leave the tasks to other threads, where there are any, so that this one hears results and signals at once. */
  readonly keepThisThreadFree?: boolean;
  readonly count: number;
  readonly threads: number;
  /** Return false to start no more tasks. */
  readonly onResult: (index: number, result: Result) => unknown;
}

export interface TaskWorkerData {
  readonly module: string;
  readonly shared: unknown;
  readonly count: number;
  readonly control: Int32Array;
}

export interface TaskMessage {
  readonly index: number;
  readonly result: unknown;
}

export async function claimAndRun(
  run: TaskRunner<unknown>,
  count: number,
  control: Int32Array,
  send: (message: TaskMessage) => unknown,
): Promise<void> {
  const stopped = (): boolean => Atomics.load(control, STOP) !== 0;
  while (!stopped()) {
    const index = Atomics.add(control, NEXT, 1);
    if (index >= count) return;
    await send({ index, result: await run(index, stopped) });
  }
}
