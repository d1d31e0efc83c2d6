import { openFolder } from '#monte-carlo-folder';
import { summariseMonteCarlo } from '../report/monte-carlo.js';
import type { Replication, Study } from '../simulation/montecarlo/records.js';
import { runReplications } from '../simulation/montecarlo/replicate.js';
import { planStudy } from '../simulation/montecarlo/study.js';
import { summariseStudy } from '../simulation/montecarlo/summarise.js';
import type { Keeping } from './monte-carlo-folder.node.js';
import type { MonteCarlo, MonteCarloOptions } from './monte-carlo.js';

export function toMonteCarlo(study: Study, samples: readonly Replication[]): MonteCarlo {
  const result = summariseStudy(study, samples);
  return { ...result, summary: () => summariseMonteCarlo(result) };
}

/** The replications of the study or of its shard, in order. Those that its folder holds are not run again. */
async function gatherReplications(
  study: Study,
  { threads, onProgress }: MonteCarloOptions,
  keeping: Keeping | undefined,
): Promise<Replication[]> {
  const folder = keeping && openFolder(study, keeping);
  const samples = folder?.finished.map((index) => folder.read(index)) ?? [];
  const indices = folder?.pending ?? [...Array(study.replications).keys()];
  const total = samples.length + indices.length;
  const hasFailed = ({ runs }: Replication): boolean => runs.some(({ converged }) => !converged);
  let failed = samples.filter(hasFailed).length;
  if (total > 0) onProgress?.({ done: samples.length, total, failed });
  await runReplications({ study, indices }, threads, (sample) => {
    folder?.save(sample.replication - 1, sample);
    samples.push(sample);
    if (hasFailed(sample)) failed++;
    onProgress?.({ done: samples.length, total, failed });
  });
  return samples.sort((a, b) => a.replication - b.replication);
}

export async function runStudy(options: MonteCarloOptions): Promise<MonteCarlo> {
  const study = await planStudy(options);
  const keeping = options.study === undefined ? undefined : { folder: options.study };
  return toMonteCarlo(study, await gatherReplications(study, options, keeping));
}

/** Leaves the shard's replications in its folder, for the merge. */
export async function runShard(options: MonteCarloOptions, keeping: Keeping): Promise<void> {
  await gatherReplications(await planStudy(options), options, keeping);
}
