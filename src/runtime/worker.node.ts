// The thread that waits for a job cannot hear events, and a busy worker cannot give signs of life. So an idle
// supervisor starts the workers, reports their deaths, and shows by a heartbeat that it is itself alive.
import { Worker, workerData } from 'node:worker_threads';
import { FAILED, HEARTBEAT, HEARTBEAT_MILLISECONDS, type PoolData, UNCLAIMED, UNFINISHED, work } from './job-board.js';

function supervise(data: PoolData): void {
  const fail = (): void => {
    Atomics.store(data.board, FAILED, 1);
    Atomics.notify(data.board, UNFINISHED);
  };
  for (const scratch of data.scratch) {
    new Worker(new URL(import.meta.url), { workerData: { data, scratch } }).on('error', fail).on('exit', fail);
  }
  setInterval(() => Atomics.add(data.board, HEARTBEAT, 1), HEARTBEAT_MILLISECONDS);
}

function serve({ module, memory, board, scratchBytes }: PoolData, scratch: number): never {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  for (;;) {
    Atomics.wait(board, UNCLAIMED, 0);
    work(board, exports, scratch, scratchBytes);
  }
}

const { data, scratch } = workerData as { data: PoolData; scratch?: number };
if (scratch === undefined) supervise(data);
else serve(data, scratch);
