import { runTasks } from '#tasks';
import { coreCount } from '#threads';
import { ComputationError, InputError } from '../../base/errors.js';
import { Random } from '../../base/random.js';
import type { TaskRunner } from '../../runtime/tasks.js';
import type { Design, Sample } from './design.js';
import { DESIGNS } from './designs.js';
import type { Replication, Run, Study } from './records.js';

/** Keeps the replications' seeds apart from the other uses of the study's. */
const STREAM = 201;

function failure(error: unknown, parameters: number): Omit<Run, 'method' | 'seconds'> {
  if (!(error instanceof InputError || error instanceof ComputationError)) throw error;
  const unknown = Array<number>(parameters).fill(NaN);
  return {
    converged: false,
    status: error instanceof InputError ? 'refused' : 'error',
    message: error.message,
    objective: NaN,
    convergedStarts: 0,
    estimates: unknown,
    standardErrors: unknown,
    elasticity: NaN,
  };
}

/** Simulates the sample numbered `index`, from 0, and estimates it by each method. */
export async function replicate(design: Design, study: Study, index: number): Promise<Replication> {
  const { settings, solver, starts, methods } = study;
  const seed = new Random(study.seed, STREAM, index).integer(2 ** 48);
  const parameters = Object.keys(study.truth).length;
  const heading = { replication: index + 1, seed };
  let sample: Sample;
  try {
    sample = design.simulate(settings, seed);
  } catch (error) {
    const runs = methods.map((method) => ({ method, ...failure(error, parameters), seconds: 0 }));
    return { ...heading, trueElasticity: NaN, runs };
  }
  const runs: Run[] = [];
  for (const method of methods) {
    const began = performance.now();
    const found = await sample.estimate({ method, solver, starts, seed }).catch((error) => failure(error, parameters));
    runs.push({ method, ...found, seconds: (performance.now() - began) / 1000 });
  }
  const { trueElasticity, firstStageRSquared } = sample;
  return { ...heading, trueElasticity, ...(firstStageRSquared !== undefined && { firstStageRSquared }), runs };
}

interface Shared {
  readonly study: Study;
  readonly indices: readonly number[];
}

/** A worker's side. */
export function createRunner({ study, indices }: Shared): TaskRunner<Replication> {
  return (task) => replicate(DESIGNS[study.design], study, indices[task]);
}

/** Runs these replications across the threads. This thread stays free, so each is handed over as it ends. */
export function runReplications(
  shared: Shared,
  threads: number | undefined,
  onReplication: (replication: Replication) => void,
): Promise<void> {
  return runTasks<Shared, Replication>({
    module: 'simulation/montecarlo/replicate.js',
    shared,
    here: createRunner(shared),
    keepThisThreadFree: true,
    count: shared.indices.length,
    threads: threads ?? coreCount(),
    onResult: (_, replication) => void onReplication(replication),
  });
}
