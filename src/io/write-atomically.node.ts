import { randomBytes } from 'node:crypto';
import { access, constants, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../base/errors.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist. Make the folder, or check the path.',
  ENOTDIR: 'its folder does not exist. Check the path.',
  EACCES: 'permission is denied. Name a place that you can write to.',
  ENOSPC: 'the disk is full. Free some space.',
};

async function explained<Value>(path: string, work: () => Promise<Value>): Promise<Value> {
  try {
    return await work();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    if (code === undefined) throw error;
    throw new InputError(`Cannot write ${path}: ${REASONS[code] ?? `${message}. Name another place.`}`);
  }
}

/** Where a file is or would be, with links followed. Refuses a place that cannot be written, or that is an input. */
export function writableTarget(path: string, inputs: readonly string[]): Promise<string> {
  return explained(path, async () => {
    const existing = await stat(path, { bigint: true }).catch((error: NodeJS.ErrnoException) => {
      if (error.code !== 'ENOENT') throw error;
    });
    if (existing ? !existing.isFile() : /(^|[/\\])$/.test(path)) {
      throw new InputError(`Cannot write ${JSON.stringify(path)}: it is not a file. Name one, such as fit.json.`);
    }
    for (const input of inputs) {
      const other = await stat(input, { bigint: true }).catch(() => undefined);
      if (existing && other?.ino === existing.ino && other.dev === existing.dev) {
        throw new InputError(`Cannot write ${path}: it is one of the inputs, and would be lost. Name another file.`);
      }
    }
    const target = existing ? await realpath(path) : join(await realpath(dirname(path)), basename(path));
    if (existing) await access(target, constants.W_OK);
    // Only a trial shows for certain that the folder takes a new file.
    const trial = temporaryBeside(target);
    await (await open(trial, 'wx')).close();
    await rm(trial);
    return target;
  });
}

function temporaryBeside(target: string): string {
  return join(dirname(target), `.blp-${randomBytes(6).toString('hex')}.tmp`);
}

/** Replaces a `writableTarget` in one step, keeping its permissions: a crash leaves the old file or the new, whole. */
export function writeAtomically(target: string, text: string): Promise<void> {
  return explained(target, async () => {
    const mode = (await stat(target).catch(() => undefined))?.mode;
    const temporary = temporaryBeside(target);
    try {
      const file = await open(temporary, 'wx', mode);
      try {
        // The umask may have narrowed the mode. Some file systems have no modes, and refuse.
        if (mode !== undefined) await file.chmod(mode & 0o777).catch(() => undefined);
        await file.writeFile(text);
        await file.sync();
      } finally {
        await file.close();
      }
      await rename(temporary, target);
    } catch (error) {
      await rm(temporary, { force: true });
      throw error;
    }
  });
}
