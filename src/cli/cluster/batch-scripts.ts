import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../base/errors.js';
import { shellLine, shellWord } from './shell.js';

/** This Node and this package by their whole paths, since a job's PATH may have neither. */
export const BLP = [process.execPath, fileURLToPath(new URL('../main.js', import.meta.url))];

export interface Scripts {
  /** Holds the two, and the jobs' logs. */
  readonly folder: string;
  readonly shard: string;
  readonly merge: string;
}

function script(comment: string, command: string): string {
  return `#!/bin/bash\n# ${comment}\ncd ${shellWord(process.cwd())} || exit 2\nexec ${shellLine(BLP)} ${command}\n`;
}

/** Each submission has a folder of its own, so that no earlier script or log is overwritten. */
function newFolder(study: string): string {
  for (let number = 1; ; number++) {
    try {
      mkdirSync(join(study, `slurm-${number}`));
      return join(study, `slurm-${number}`);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    }
  }
}

/** `shard` and `merge` are the arguments of blp, the first without `--shard`. */
export function writeScripts(
  study: string,
  shards: number,
  shard: readonly string[],
  merge: readonly string[],
): Scripts {
  const [name, ...rest] = shard;
  try {
    const folder = newFolder(study);
    const write = (file: string, text: string): string => {
      writeFileSync(join(folder, file), text, { flag: 'wx' });
      return join(folder, file);
    };
    const one = `${shellWord(name)} --shard "$SLURM_ARRAY_TASK_ID/${shards}" ${shellLine(rest)}`;
    return {
      folder,
      shard: write('shard.sh', script("One shard, numbered by the array's task.", one)),
      merge: write('merge.sh', script('Merges the shards, or names those that are missing.', shellLine(merge))),
    };
  } catch (error) {
    throw new InputError(`Cannot write the batch scripts in ${study}: ${(error as Error).message}.`);
  }
}
