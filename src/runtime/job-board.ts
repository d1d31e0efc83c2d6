import type { Address } from './kernels.js';

/** A kernel that does one item of a job, such as one market. */
export type Job = (record: Address, item: number) => void;

/** Slots of the shared Int32Array through which threads meet. */
export const UNCLAIMED = 0;
export const UNFINISHED = 1;
export const JOB = 2;
export const RECORD = 3;
export const FAILED = 4;
export const HEARTBEAT = 5;
export const BOARD_SLOTS = 6;

export const HEARTBEAT_MILLISECONDS = 100;

/** All that the workers need, sent once. */
export interface PoolData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly board: Int32Array;
  /** One for each worker. */
  readonly scratch: readonly Address[];
  readonly scratchBytes: number;
}

/** Claims and does items until none is left. Each item writes only its own results, so who does it cannot matter. */
export function work(board: Int32Array, exports: WebAssembly.Exports, scratch: Address, scratchBytes: number): void {
  const useScratch = exports.useScratch as (address: Address, bytes: number) => void;
  const jobs = Object.values(exports) as Job[];
  for (let left = Atomics.load(board, UNCLAIMED); left > 0; left = Atomics.load(board, UNCLAIMED)) {
    if (Atomics.compareExchange(board, UNCLAIMED, left, left - 1) !== left) continue;
    // Read only after the claim: the job cannot change while one of its items is unfinished.
    useScratch(scratch, scratchBytes);
    jobs[Atomics.load(board, JOB)](Atomics.load(board, RECORD), left - 1);
    if (Atomics.sub(board, UNFINISHED, 1) === 1) Atomics.notify(board, UNFINISHED);
  }
}
