import { summariseMonteCarlo } from '../report/monte-carlo.js';
import { DESIGNS } from '../simulation/montecarlo/designs.js';
import { type Replication, runReplications } from '../simulation/montecarlo/replicate.js';
import { planStudy, type Study } from '../simulation/montecarlo/study.js';
import { summariseStudy } from '../simulation/montecarlo/summarise.js';
import type { MonteCarlo, MonteCarloOptions } from './monte-carlo.js';

export function toMonteCarlo(study: Study, samples: readonly Replication[]): MonteCarlo {
  const result = summariseStudy(study, DESIGNS[study.design].truth(study.settings), samples);
  return { ...result, summary: () => summariseMonteCarlo(result) };
}

export async function runStudy(options: MonteCarloOptions): Promise<MonteCarlo> {
  const study = await planStudy(options);
  const indices = [...Array(study.replications).keys()];
  const samples: Replication[] = [];
  const progress = { done: 0, total: indices.length, failed: 0 };
  options.onProgress?.({ ...progress });
  await runReplications({ study, indices }, options.threads, (sample) => {
    samples[sample.replication - 1] = sample;
    progress.done++;
    if (sample.runs.some(({ converged }) => !converged)) progress.failed++;
    options.onProgress?.({ ...progress });
  });
  return toMonteCarlo(study, samples);
}
