// A solve never yields, so a signal handler beside it could not run. It runs in a worker, and this thread listens.
import { Worker } from 'node:worker_threads';
import { ComputationError, InputError } from '../../base/errors.js';
import { EXIT } from '../exit.js';
import type { Job, JobMessage, Request } from './job.js';

/** How long Ctrl-C waits for an iteration to end, when there is no optimum to lose. */
const GRACE_MILLISECONDS = 1000;
/** npm passes on the Ctrl-C that the terminal has already sent. That echo is not a second press. */
const ECHO_MILLISECONDS = 100;

/** Sets the flag at Ctrl-C, and leaves the next one to end the process. Returns the function that stops listening. */
function listenForInterrupt(interrupted: Int32Array, worthWaiting: () => boolean): () => void {
  const release = (): void => void process.off('SIGINT', interrupt);
  const abandon = (): void => {
    if (worthWaiting()) return;
    process.stderr.write('Interrupted before any start had converged. Nothing was saved.\n');
    process.exit(EXIT.interrupted);
  };
  const interrupt = (): void => {
    if (Atomics.exchange(interrupted, 0, 1) === 1) return;
    process.stderr.write('Stopping at the end of this iteration. Press Ctrl-C again to quit at once.\n');
    setTimeout(release, ECHO_MILLISECONDS).unref();
    setTimeout(abandon, GRACE_MILLISECONDS).unref();
  };
  process.on('SIGINT', interrupt);
  return release;
}

/** Runs `blp estimate`, and gives its exit code. The worker reads the tables itself, so none is copied. */
export function superviseEstimate(request: Request): Promise<number> {
  const job: Job = { ...request, interrupted: new Int32Array(new SharedArrayBuffer(4)) };
  let worthWaiting = false;
  const release = listenForInterrupt(job.interrupted, () => worthWaiting);
  return new Promise<number>((resolve, reject) => {
    const hear = (message: JobMessage): unknown => {
      if ('line' in message) return process[message.kind].write(`${message.line}\n`);
      if (message.kind === 'worth-waiting') return (worthWaiting = true);
      if (message.kind === 'done') return resolve(message.exitCode);
      return reject(new { InputError, ComputationError }[message.kind](message.message));
    };
    // Reading a large table would grow the young generation to 48 MB, which the search then has no use for.
    const resourceLimits = { maxYoungGenerationSizeMb: 12 };
    new Worker(new URL('./worker.js', import.meta.url), { workerData: job, execArgv: [], resourceLimits })
      .on('message', hear)
      .on('error', reject)
      .on('exit', (code) => reject(new ComputationError(`The estimation ended without a result (code ${code}).`)));
  }).finally(release);
}
