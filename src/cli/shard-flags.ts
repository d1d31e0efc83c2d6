// `--shard` and `--study`, as every command that can be split takes them.
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../base/errors.js';
import { MAX_SHARDS, type Shard } from '../base/shard.js';

export interface ShardFlags {
  readonly shard?: Shard;
  readonly study?: string;
}

/** A request to run one shard. It is plain data, and can be spread into a `StudyPlan`. */
export interface ShardRun {
  readonly shard: Shard;
  readonly folder: string;
  readonly command: readonly string[];
}

/** What is printed or saved is the merge's business. */
export const OUTPUT_FLAGS = ['json', 'csv', 'out'] as const;

export function parseShard(text: string): Shard {
  const [, first, second] = /^(\d+|none)\/(\d+)$/.exec(text) ?? [];
  const [index, count] = [Number(first), Number(second)];
  if (count >= 1 && count <= MAX_SHARDS) {
    if (first === 'none') return { index: 0, count };
    if (index >= 1 && index <= count) return { index, count };
  }
  throw new InvalidArgumentError(`Write i/n, such as 3/8, with i from 1 to n and n at most ${MAX_SHARDS}.`);
}

export function addShardFlags(command: Command, studyHelp = 'the folder that the shards write to'): Command {
  return command
    .option('--shard <i/n>', 'run only part i of n, for blp merge to put together', parseShard)
    .option('--study <folder>', studyHelp);
}

/** Separates the named flags, each with its value, from a command's other arguments. */
export function splitFlags(
  command: Command,
  words: readonly string[],
  names: readonly string[],
): { named: string[]; others: string[] } {
  const [named, others]: string[][] = [[], []];
  let at = 0;
  while (at < words.length && words[at] !== '--') {
    const option = command.options.find(({ long }) => long === words[at].split('=')[0]);
    const length = option?.required && !words[at].includes('=') ? 2 : 1;
    (option && names.includes(option.name()) ? named : others).push(...words.slice(at, (at += length)));
  }
  return { named, others: [...others, ...words.slice(at)] };
}

/** Undefined without `--shard`. `resumable` commands also take `--study` by itself. */
export function shardRun(command: Command, { resumable = false } = {}): ShardRun | undefined {
  const flags = command.opts<ShardFlags & Record<string, unknown>>();
  const { shard, study: folder } = flags;
  if (!shard && (resumable || folder === undefined)) return undefined;
  if (!shard) throw new InputError('--study names the folder of a sharded run. Add --shard i/n, or remove it.');
  if (folder === undefined) throw new InputError('--shard needs --study FOLDER, the folder that the shards write to.');
  const output = OUTPUT_FLAGS.find((flag) => flags[flag] !== undefined);
  // The run that only checks the input checks these too.
  if (output && shard.index > 0)
    throw new InputError(`A shard has no result to print or save. Give --${output} to blp merge instead.`);
  return { shard, folder, command: splitFlags(command, process.argv.slice(2), ['shard', ...OUTPUT_FLAGS]).others };
}

/** What a shard says on standard error when its tasks are done. */
export function shardDone({ shard, folder }: ShardRun): string {
  return shard.index === 0
    ? `The input is sound, and ${folder} is ready for its shards.`
    : `Shard ${shard.index}/${shard.count} is complete in ${folder}. When all are, run blp merge on that folder.`;
}
