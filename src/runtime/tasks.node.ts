// Whole computations, such as starts or replications, shared among threads. The kernels' pool splits a single pass.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { ComputationError } from '../base/errors.js';
import { claimAndRun, NEXT, STOP, type TaskList, type TaskMessage, type TaskWorkerData } from './tasks.js';

function startWorker(
  data: TaskWorkerData,
  deliver: (message: TaskMessage) => void,
  fail: (error: Error) => void,
): Worker | undefined {
  try {
    const worker = new Worker(new URL('../../dist/runtime/task-worker.node.js', import.meta.url), {
      workerData: data,
      execArgv: [],
    });
    const died = (reason: string): void =>
      fail(new ComputationError(`A worker thread died: ${reason}. Try again with threads set to 1.`));
    worker.on('message', deliver).on('error', (error) => died(error.message));
    return worker.on('exit', (code) => code !== 0 && died(`exit code ${code}`));
  } catch (error) {
    // Functions cannot be sent to another thread, so this one does all the work.
    if ((error as Error).name === 'DataCloneError') return undefined;
    throw error;
  }
}

/** Runs every task, on up to `threads` threads. Results arrive as they are ready, in any order. */
export async function runTasks<Shared, Result>(list: TaskList<Shared, Result>): Promise<void> {
  const control = new Int32Array(new SharedArrayBuffer(8));
  const stop = (): void => void Atomics.store(control, STOP, 1);
  let delivered = 0;
  let failure: unknown;
  let wake = (): void => undefined;
  const fail = (error: unknown): void => {
    failure ??= error;
    stop();
    wake();
  };
  const deliver = ({ index, result }: TaskMessage): void => {
    delivered++;
    try {
      if (!failure && list.onResult(index, result as Result) === false) stop();
    } catch (error) {
      fail(error);
    }
    wake();
  };
  const data = { module: list.module, shared: list.shared, count: list.count, control };
  const others = Math.min(list.threads, list.count) - (list.keepThisThreadFree ? 0 : 1);
  const workers = Array.from({ length: others }, () => startWorker(data, deliver, fail));
  const news = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  try {
    if (list.keepThisThreadFree && workers.some(Boolean))
      while (delivered < list.count && Atomics.load(control, STOP) === 0) await news();
    await claimAndRun(list.here, list.count, control, async (message) => {
      deliver(message);
      await nextTurn();
    });
    // Close the list, and wait for the tasks that were claimed.
    const claimed = Math.min(list.count, Atomics.exchange(control, NEXT, list.count));
    while (!failure && delivered < claimed) await news();
    if (failure) throw failure;
  } finally {
    for (const worker of workers) void worker?.terminate();
  }
}
