// `blp slurm`: a job array of the shards that are still to do, and a job that merges them. Slurm does the scheduling.
import { spawnSync } from 'node:child_process';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { InputError } from '../../base/errors.js';
import { listNames, quote } from '../../data/wording.js';
import { collectStudy } from '../../io/study-folder.node.js';
import { printable } from '../../report/format.js';
import { EXIT } from '../exit.js';
import { OUTPUT_FLAGS, splitFlags } from '../shard-flags.js';
import { BLP, writeScripts, type Scripts } from './batch-scripts.js';
import { ranges, unfinishedShards } from './missing.js';
import { arrayLog, literalPattern, sbatch, scancel } from './sbatch.js';
import { shellLine, withFlags } from './shell.js';

export interface SlurmFlags {
  readonly shards: number;
  readonly study: string;
  readonly partition?: string;
  readonly time?: string;
  readonly mem?: string;
  readonly cpusPerTask: number;
  readonly atOnce?: number;
  readonly sbatch?: readonly string[];
  readonly dryRun?: boolean;
}

/** The inner command's flags that ours stand in for. */
const REPLACED = { shard: '--shards', study: '--study', threads: '--cpus-per-task' };

function innerCommand(program: Command, words: readonly string[]): Command {
  const splittable = program.commands.filter(({ options }) => options.some(({ long }) => long === '--shard'));
  const command = splittable.find((candidate) => candidate.name() === words[0]);
  if (!command) {
    const names = listNames(splittable.map((candidate) => candidate.name()));
    throw new InputError(`${quote(words[0])} cannot be split. After --, begin with one of ${names}.`);
  }
  if (words.some((word) => word === '--help' || word === '-h')) command.help();
  for (const [flag, ours] of Object.entries(REPLACED)) {
    if (splitFlags(command, words, [flag]).named.length > 0)
      throw new InputError(`Remove --${flag} from the command. Give blp slurm ${ours}, before the --.`);
  }
  return command;
}

/** The arguments of sbatch for the array and, given the array's id, for the merge. */
function sbatchArguments(
  flags: SlurmFlags,
  scripts: Scripts,
  shards: readonly number[],
): { array: string[]; merge: (after?: string) => string[] } {
  const passed = (['partition', 'time', 'mem'] as const).flatMap((name) =>
    flags[name] === undefined ? [] : `--${name}=${flags[name]}`,
  );
  const common = [...passed, ...(flags.sbatch ?? []), '--parsable', `--cpus-per-task=${flags.cpusPerTask}`];
  const array = `--array=${ranges(shards)}${flags.atOnce ? `%${flags.atOnce}` : ''}`;
  return {
    array: ['--job-name=blp-shard', ...common, array, ...arrayLog(scripts.folder), scripts.shard],
    // With afterok, one failed shard would leave the merge pending for ever, when it could name that shard.
    merge: (after) => [
      '--job-name=blp-merge',
      ...common,
      ...(after === undefined ? [] : [`--dependency=afterany:${after}`]),
      `--output=${literalPattern(join(scripts.folder, 'merge.out'))}`,
      `--error=${literalPattern(join(scripts.folder, 'merge.log'))}`,
      scripts.merge,
    ],
  };
}

function printPlan(flags: SlurmFlags, scripts: Scripts, shards: readonly number[]): void {
  const { array, merge } = sbatchArguments(flags, scripts, shards);
  if (shards.length === 0) return console.log(`sbatch ${shellLine(merge())}`);
  console.log(`shards=$(sbatch ${shellLine(array)}) &&`);
  const [options, script] = [merge().slice(0, -1), [scripts.merge]].map(shellLine);
  console.log(`sbatch ${options} --dependency="afterany:\${shards%%;*}" ${script}`);
}

function submit(flags: SlurmFlags, scripts: Scripts, shards: readonly number[]): void {
  const { array, merge } = sbatchArguments(flags, scripts, shards);
  const job = shards.length > 0 ? sbatch("the shards' array", array) : undefined;
  try {
    const { id } = sbatch('the merge', merge(job?.id));
    console.log(job ? `Job ${job.id} runs shards ${ranges(shards)} of ${flags.shards}.` : 'Every shard is complete.');
    console.log(printable(`Job ${id} merges them into ${join(scripts.folder, 'merge.out')}. The logs are beside it.`));
  } catch (error) {
    if (!job || !(error instanceof InputError)) throw error;
    const fate = scancel(job)
      ? 'was cancelled'
      : `could not be cancelled: run scancel ${job.id}, or blp merge when it ends`;
    throw new InputError(`${error.message}\nThe shards' array, job ${job.id}, ${fate}.`);
  }
}

export function submitStudy(program: Command, words: readonly string[], flags: SlurmFlags): void {
  const command = innerCommand(program, words);
  if (flags.study === '') throw new InputError('--study needs the name of a folder.');
  const study = resolve(flags.study);
  // The command checks its own input and writes the manifest, so the merge knows the study even if no shard runs.
  const check = withFlags(words, `--study=${study}`, `--shard=none/${flags.shards}`);
  const { status } = spawnSync(BLP[0], [BLP[1], ...check], { stdio: ['ignore', 'inherit', 'inherit'] });
  if (status !== EXIT.success) {
    console.error('Nothing was submitted.');
    process.exitCode = status ?? EXIT.notConverged;
    return;
  }
  const shards = unfinishedShards(collectStudy([study]));
  const { named: output, others } = splitFlags(command, words, OUTPUT_FLAGS);
  const threads = `--threads=${flags.cpusPerTask}`;
  const merge = ['merge', study, ...output, ...(command.name() === 'estimate' ? [threads] : [])];
  const scripts = writeScripts(study, flags.shards, withFlags(others, `--study=${study}`, threads), merge);
  (flags.dryRun ? printPlan : submit)(flags, scripts, shards);
}
