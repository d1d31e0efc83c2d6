// The process that `measureCold` starts: one job in, one reply out.
import { measure } from '../../api/measure.js';
import { ComputationError, InputError } from '../../base/errors.js';
import { readSpec } from '../../io/read-spec.node.js';
import type { Job, Reply } from './cold.js';
import { peakMegabytes } from './peak-memory.js';

async function answer({ source, overrides, firstStart }: Job): Promise<Reply> {
  try {
    const given = typeof source === 'string' ? await readSpec(source) : source;
    const spec = { ...given, ...overrides, solverOptions: { ...given.solverOptions, ...overrides.solverOptions } };
    if (spec.steps === 0) throw new InputError('With "steps": 0 there is no search to measure. Set it to 1 or more.');
    const measured = await measure(spec, firstStart);
    return { measurement: { ...measured, peakMegabytes: peakMegabytes() } };
  } catch (error) {
    if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
    return { failure: error.message, badInput: error instanceof InputError };
  }
}

process.once('message', async (job: Job) => {
  process.send?.(await answer(job), () => process.exit());
});
