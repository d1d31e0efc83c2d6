// Slurm's own commands. They are run without a shell, so their arguments need no quoting.
import { spawnSync } from 'node:child_process';
import { InputError } from '../../base/errors.js';

export interface SlurmJob {
  readonly id: string;
  /** Where there are several. */
  readonly cluster?: string;
}

/**
 * The "filename pattern" that stands for this whole path. A backslash anywhere turns % off, and escapes the next
 * character. A relative name is no way round: sbatch puts the working folder before it, and expands both.
 */
export function literalPattern(path: string): string {
  return path.includes('\\') ? path.replaceAll('\\', '\\\\') : path.replaceAll('%', '%%');
}

/** The options for a log a shard. Where a backslash has turned %a off, they add to one log. */
export function arrayLog(folder: string): string[] {
  const within = `--output=${literalPattern(folder)}`;
  return folder.includes('\\') ? [`${within}/shards.log`, '--open-mode=append'] : [`${within}/shard-%a.log`];
}

/** Submits `what`, as a message would call it. The arguments must include --parsable. */
export function sbatch(what: string, args: readonly string[]): SlurmJob {
  const { error, status, stdout, stderr } = spawnSync('sbatch', args, { encoding: 'utf8' });
  if (error) {
    const why = (error as NodeJS.ErrnoException).code === 'ENOENT' ? 'it is not on the PATH' : error.message;
    throw new InputError(`Cannot run sbatch: ${why}. Run this on a cluster's login node, or add --dry-run.`);
  }
  if (status !== 0) throw new InputError(`sbatch refused ${what}:\n${(stderr || stdout).trim()}`);
  process.stderr.write(stderr);
  // A site's wrapper may print lines of its own.
  const [, id, cluster] = [...stdout.matchAll(/^(\d+)(?:;(\S+))?$/gm)].at(-1) ?? [];
  if (id !== undefined) return { id, cluster };
  throw new InputError(
    `sbatch gave no job id for ${what}, which may be queued: see squeue. It printed:\n${stdout.trim()}`,
  );
}

/** False if the job may still run. */
export function scancel({ id, cluster }: SlurmJob): boolean {
  return spawnSync('scancel', [...(cluster ? [`--clusters=${cluster}`] : []), id]).status === 0;
}
