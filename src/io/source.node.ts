import { open } from 'node:fs/promises';
import { InputError } from '../base/errors.js';
import { sourceOf, type Source } from './source.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied.',
  EBUSY: 'another program has locked it. Close it there.',
};

/** Lends a file to `use`, and closes it afterwards. */
export async function withFile<T>(path: string, use: (source: Source) => Promise<T>): Promise<T> {
  const refuse = ({ code, message }: NodeJS.ErrnoException): never => {
    throw new InputError(`Cannot read ${path}: ${REASONS[code ?? ''] ?? message}`);
  };
  const file = await open(path).catch(refuse);
  try {
    const stats = await file.stat();
    // A pipe can be read only once.
    if (!stats.isFile()) return await use(sourceOf(path, await file.readFile().catch(refuse)));
    const read = async (start: number, end: number): Promise<Uint8Array> => {
      const bytes = new Uint8Array(Math.max(0, Math.min(end, stats.size) - start));
      const { bytesRead } = await file.read(bytes, 0, bytes.length, start).catch(refuse);
      return bytesRead === bytes.length ? bytes : refuse(new Error('it changed while it was being read. Try again.'));
    };
    return await use({ name: path, size: stats.size, read });
  } finally {
    await file.close();
  }
}
