import { InvalidArgumentError, type Command } from 'commander';
import { MAX_SHARDS } from '../../base/shard.js';
import { MAX_THREADS } from '../../model/spec.js';
import { wholeNumber } from '../arguments.js';
import type { SlurmFlags } from '../cluster/slurm.js';
import { repeated } from './analysis-flags.js';

/** The options of sbatch that the jobs rely on, or that would start something else. */
const OUR_OPTIONS = ['array', 'chdir', 'cpus-per-task', 'error', 'output', 'quiet', 'test-only', 'wait', 'wrap'];

function parseSbatchOption(text: string): string {
  const name = /^--([a-z][a-z-]*)(=|$)/.exec(text)?.[1];
  if (name === undefined) throw new InvalidArgumentError('Give one long option, as in --sbatch=--account=econ.');
  if (name === 'dependency')
    throw new InvalidArgumentError(
      'The merge waits for the shards, and sbatch takes one --dependency. Use --dry-run, and add yours to the first command.',
    );
  if (OUR_OPTIONS.includes(name)) throw new InvalidArgumentError(`blp slurm decides sbatch's --${name} itself.`);
  return text;
}

export function addSlurmCommand(program: Command): void {
  program
    .command('slurm')
    .description("Submit a command's shards to Slurm as a job array, and a job that merges them.")
    .usage('--shards <n> --study <folder> [options] -- <command...>')
    .argument('<command...>', 'the blp command as on one machine, such as: estimate spec.json --starts 100')
    .requiredOption('--shards <n>', 'how many parts to split it into', wholeNumber(1, MAX_SHARDS))
    .requiredOption('--study <folder>', 'the folder that the shards write to, which every node must see')
    .option('--partition <name>', "sbatch's --partition")
    .option('--time <limit>', "sbatch's --time, for each job")
    .option('--mem <size>', "sbatch's --mem, for each job")
    .option('--cpus-per-task <count>', 'CPUs, and so threads, for each job', wholeNumber(1, MAX_THREADS), 1)
    .option('--at-once <count>', 'run no more shards than this at a time', wholeNumber(1, MAX_SHARDS))
    .option(
      '--sbatch <option>',
      'another option, as in --sbatch=--account=econ; may be repeated',
      repeated(parseSbatchOption),
    )
    .option('--dry-run', 'write the scripts and print the sbatch commands, but submit nothing')
    .showHelpAfterError('Put -- before the command to split. Add --help for the usage.')
    .action(async (words: string[], flags: SlurmFlags) =>
      (await import('../cluster/slurm.js')).submitStudy(program, words, flags),
    );
}
