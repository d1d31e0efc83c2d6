import { availableParallelism, totalmem } from 'node:os';
import { Worker } from 'node:worker_threads';
import { FAILED, type PoolData } from './job-board.js';

export function coreCount(): number {
  return availableParallelism();
}

/** The memory of the machine, or of the container or job if that is less. */
export function machineBytes(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** Starts the workers, without keeping the program alive. Returns the function that ends them. */
export function startWorkers(data: PoolData): () => Promise<unknown> {
  // By way of dist/, so that the compiled file is found from the sources too.
  const entry = new URL('../../dist/runtime/worker.node.js', import.meta.url);
  const supervisor = new Worker(entry, { workerData: { data }, execArgv: [] });
  supervisor.on('error', () => Atomics.store(data.board, FAILED, 1));
  supervisor.unref();
  return () => supervisor.terminate();
}
