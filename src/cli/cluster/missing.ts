import { realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import { ownerOf } from '../../base/shard.js';
import { count } from '../../data/wording.js';
import type { CollectedStudy } from '../../io/study-folder.node.js';
import { shellLine, shellWord, withFlags } from './shell.js';

/** The shards that have a task left to do, in order. One that owns no task is never among them. */
export function unfinishedShards({ missing, shards }: CollectedStudy): number[] {
  return [...new Set(missing.map((task) => ownerOf(task, shards)))].sort((a, b) => a - b);
}

/** Rising numbers as "1-3,7", which is also how sbatch's --array takes them. */
export function ranges(numbers: readonly number[]): string {
  const firsts = numbers.filter((number, at) => numbers[at - 1] !== number - 1);
  const lasts = numbers.filter((number, at) => numbers[at + 1] !== number + 1);
  return firsts.map((first, at) => (first === lasts[at] ? first : `${first}-${lasts[at]}`)).join(',');
}

/** Names the shards that are missing or unfinished, and how to run them. */
export function requireComplete(study: CollectedStudy): void {
  const { folder, missing, tasks, shards, command } = study;
  const left = unfinishedShards(study);
  if (left.length === 0) return;
  const subject = left.length === 1 ? `Shard ${left[0]} of ${shards} is` : `Shards ${ranges(left)} of ${shards} are`;
  const lines = [
    `${subject} missing or unfinished: ${missing.length} of ${count(tasks, 'task')} still to do.`,
    `Add the folders that hold them, or run ${left.length === 1 ? 'it' : 'each'} again. Finished tasks are kept.`,
  ];
  if (command) {
    const again = shellLine(['blp', ...withFlags(command.arguments, '--shard', `${left[0]}/${shards}`)]);
    lines.push(`  cd ${shellWord(resolve(realpathSync(folder), command.from))} && ${again}`);
  }
  throw new InputError([...lines, 'The same blp slurm command, run again, submits only what is missing.'].join('\n'));
}
