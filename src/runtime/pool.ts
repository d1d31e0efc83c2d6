import { ComputationError } from '../base/errors.js';
import type { Arena } from './arena.js';
import {
  BOARD_SLOTS,
  FAILED,
  HEARTBEAT,
  HEARTBEAT_MILLISECONDS,
  JOB,
  RECORD,
  UNCLAIMED,
  UNFINISHED,
  work,
} from './job-board.js';
import { type Address, kernelModule } from './kernels.js';
import { startWorkers } from '#threads';

const MISSED_HEARTBEATS = 50;

/** Runs jobs over an arena, on this thread and `threads − 1` workers. A worker joins in once it has started. */
export class Pool {
  // A page that is not cross-origin isolated has no SharedArrayBuffer, and no workers to share with.
  private readonly board = new Int32Array(new (globalThis.SharedArrayBuffer ?? ArrayBuffer)(4 * BOARD_SLOTS));
  private readonly exports: WebAssembly.Exports;
  private readonly scratch: Address;
  private readonly scratchBytes: number;
  private readonly stopWorkers: (() => Promise<unknown>) | undefined;

  constructor(arena: Arena, threads: number, scratchDoubles: number) {
    const [own, ...others] = Array.from({ length: threads }, () => arena.floats(scratchDoubles).byteOffset);
    this.exports = arena.kernels<WebAssembly.Exports>();
    this.scratch = own;
    this.scratchBytes = 8 * scratchDoubles;
    const { board, scratchBytes } = this;
    this.stopWorkers =
      others.length > 0
        ? startWorkers({ module: kernelModule(), memory: arena.memory, board, scratch: others, scratchBytes })
        : undefined;
  }

  /** False after a failure, when a worker may still be writing to the arena. */
  get idle(): boolean {
    return Atomics.load(this.board, UNFINISHED) === 0;
  }

  /** Calls the kernel `job(record, item)` for each item below `count`, and returns when all are done. */
  run(job: string, record: Address, count: number): void {
    const { board } = this;
    Atomics.store(board, JOB, Object.keys(this.exports).indexOf(job));
    Atomics.store(board, RECORD, record);
    Atomics.store(board, UNFINISHED, count);
    Atomics.store(board, UNCLAIMED, count);
    Atomics.notify(board, UNCLAIMED);
    work(board, this.exports, this.scratch, this.scratchBytes);
    this.awaitWorkers();
  }

  close(): void {
    void this.stopWorkers?.();
  }

  private awaitWorkers(): void {
    const { board } = this;
    // Counts waits, not the clock, so that a suspended machine does not look like a death.
    for (let missed = 0; missed < MISSED_HEARTBEATS && !Atomics.load(board, FAILED);) {
      const unfinished = Atomics.load(board, UNFINISHED);
      if (unfinished === 0) return;
      const beat = Atomics.load(board, HEARTBEAT);
      const outcome = Atomics.wait(board, UNFINISHED, unfinished, 2 * HEARTBEAT_MILLISECONDS);
      missed = outcome === 'timed-out' && Atomics.load(board, HEARTBEAT) === beat ? missed + 1 : 0;
    }
    throw new ComputationError('A worker thread died, perhaps for lack of memory. Try again with threads set to 1.');
  }
}
