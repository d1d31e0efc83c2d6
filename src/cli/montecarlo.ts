// Runs or merges a study. The replications run on other threads, so this one can draw the bar and hear Ctrl-C.
import { readCollected } from '../api/monte-carlo-folder.node.js';
import { runShard, runStudy, toMonteCarlo } from '../api/monte-carlo-run.js';
import type { MonteCarlo, MonteCarloOptions } from '../api/monte-carlo.js';
import type { CollectedStudy } from '../io/study-folder.node.js';
import { printable } from '../report/format.js';
import { EXIT } from './exit.js';
import { progressBar } from './progress-bar.js';
import { shardDone, type ShardRun } from './shard-flags.js';

interface Output {
  readonly json?: boolean;
}

function print(result: MonteCarlo, { json }: Output): void {
  process.stdout.write(`${json ? JSON.stringify(result, null, 2) : result.summary()}\n`);
  process.exitCode = result.converged ? EXIT.success : EXIT.notConverged;
}

/** Shows the work's progress, and ends the process at Ctrl-C. */
async function watch<T>(options: MonteCarloOptions, work: (options: MonteCarloOptions) => Promise<T>): Promise<T> {
  const bar = progressBar('replications');
  const interrupt = (): void => {
    bar.stop();
    const advice =
      options.study === undefined
        ? 'Nothing was saved. With --study FOLDER a study can be resumed.'
        : `The finished replications are in ${printable(options.study)}. Run the same command to resume.`;
    process.stderr.write(`Interrupted. ${advice}\n`);
    process.exit(EXIT.interrupted);
  };
  process.once('SIGINT', interrupt);
  try {
    return await work({ ...options, onProgress: bar.update });
  } finally {
    process.off('SIGINT', interrupt);
    bar.stop();
  }
}

export async function runMonteCarlo(options: MonteCarloOptions, output: Output, shard?: ShardRun): Promise<void> {
  if (!shard) return print(await watch(options, runStudy), output);
  await watch(options, (watched) => runShard(watched, shard));
  process.stderr.write(`${printable(shardDone(shard))}\n`);
}

/** Prints what the study would have printed on one machine. */
export async function mergeMonteCarlo(collected: CollectedStudy, output: Output): Promise<void> {
  const { study, samples } = readCollected(collected);
  print(toMonteCarlo(study, samples), output);
}
