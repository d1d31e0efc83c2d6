import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { InputError } from '../base/errors.js';

/** Writes text, whole or in pieces, over any file of that name. Makes the folder if need be. */
export async function writeText(path: string, text: Iterable<string>): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, text);
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).syscall) throw error;
    throw new InputError(`Cannot write ${path} (${(error as Error).message}). Name a folder that you can write to.`);
  }
}
