import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { ComputationError, InputError } from '../../base/errors.js';
import type { EstimationSpec } from '../../model/spec.js';
import type { Measurement } from '../../report/bench.js';

export interface Job {
  /** A spec, or the path of one. Simulating is left to the parent, since it would warm the child's kernels. */
  readonly source: string | EstimationSpec;
  /** Replace the spec's keys. `solverOptions` is merged. */
  readonly overrides: Partial<EstimationSpec>;
  /** The index of the first seeded start. Default: 0, the spec's own. */
  readonly firstStart?: number;
}

export type Reply = { readonly measurement: Measurement } | { readonly failure: string; readonly badInput: boolean };

/** Measures an estimation in a new process, so that its warm-up and its peak memory are its own. */
export function measureCold(job: Job): Promise<Measurement> {
  const child = fork(fileURLToPath(new URL('child.js', import.meta.url)), { serialization: 'advanced', execArgv: [] });
  return new Promise((resolve, reject) => {
    let reply: Reply | undefined;
    child.on('message', (message: Reply) => (reply = message));
    child.on('error', reject);
    child.on('close', (code, signal) => {
      if (!reply)
        reject(new ComputationError(`The measured process ended without a result (${signal ?? `exit code ${code}`}).`));
      else if ('measurement' in reply) resolve(reply.measurement);
      else reject(new (reply.badInput ? InputError : ComputationError)(reply.failure));
    });
    child.send(job);
  });
}
