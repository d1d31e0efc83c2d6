// The work of `blp estimate`, on a thread of its own. All output goes by way of the main thread, in order.
import { parentPort, workerData } from 'node:worker_threads';
import { estimate } from '../../api/estimate.js';
import type { Fit } from '../../api/fit.js';
import { ComputationError, InputError } from '../../base/errors.js';
import type { Progress } from '../../estimation/result.js';
import { readSpec } from '../../io/read-spec.node.js';
import { printable } from '../../report/format.js';
import { progressLine } from '../../report/progress.js';
import { EXIT } from '../exit.js';
import type { Job, JobMessage } from './job.js';

const send = (message: JobMessage): void => parentPort?.postMessage(message);
const say = (line: string): void => send({ kind: 'stderr', line });

/** Refuses a bad place now, before the solve, and returns the function that saves there. */
async function prepareSaving(
  out: string,
  spec: object,
  inputs: readonly string[],
): Promise<(fit: Fit, interrupted: boolean) => Promise<void>> {
  const { fitTarget, readFitFields, writeFit } = await import('../../api/fit-file.node.js');
  await fitTarget(out, spec, inputs);
  const holdsConvergedFit = (): Promise<boolean> =>
    readFitFields(out).then(
      ({ converged }) => converged === true,
      () => false,
    );
  return async (fit, interrupted) => {
    const spare = interrupted && !fit.converged && (await holdsConvergedFit());
    const path = spare ? `${out.replace(/\.json$/i, '')}.interrupted.json` : out;
    if (spare) await fitTarget(path, spec, inputs);
    await writeFit(fit, path);
    say(
      printable(
        spare ? `${out} holds a converged fit, and was kept. Saved this run to ${path}.` : `Saved the fit to ${path}.`,
      ),
    );
  };
}

async function run({ path, flags, merged, interrupted }: Job): Promise<number> {
  const { json, out, solverLog, ...overrides } = flags;
  const spec = { ...(await readSpec(path)), ...overrides };
  const save = out === undefined ? undefined : await prepareSaving(out, spec, [path, ...(merged?.files ?? [])]);
  const isInterrupted = (): boolean => Atomics.load(interrupted, 0) === 1;
  let worthWaiting = false;
  const onIteration = (progress: Progress): boolean => {
    // Another thread's start may have converged unheard.
    const mayHaveOptimum = progress.step > 1 || progress.start > 1 || ((spec.starts ?? 1) > 1 && spec.threads !== 1);
    if (mayHaveOptimum && !worthWaiting) send({ kind: 'worth-waiting' });
    worthWaiting ||= mayHaveOptimum;
    say(progressLine(progress, spec.starts));
    return !isInterrupted();
  };
  const watched = { ...spec, onIteration, onLog: solverLog ? say : undefined };
  const fit = merged
    ? await (await import('../../api/sharded-estimate.node.js')).finishEstimate(watched, merged.study)
    : await estimate(watched);
  send({ kind: 'worth-waiting' });
  send({ kind: 'stdout', line: json ? JSON.stringify(fit, undefined, 2) : fit.summary() });
  await save?.(fit, isInterrupted());
  const succeeded = fit.converged || fit.status === 'evaluated';
  if (!succeeded) say(`Not converged: ${fit.status}.`);
  if (isInterrupted()) return EXIT.interrupted;
  return succeeded ? EXIT.success : EXIT.notConverged;
}

try {
  send({ kind: 'done', exitCode: await run(workerData as Job) });
} catch (error) {
  // An error loses its class between threads.
  if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
  send({ kind: error instanceof InputError ? 'InputError' : 'ComputationError', message: error.message });
}
