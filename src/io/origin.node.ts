// Which file a table came from, so that a saved fit can point to it. Nothing here depends on the file's format.
import { createHash } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { InputError } from '../base/errors.js';
import type { Table } from '../data/table.js';

interface Origin {
  /** Absolute. */
  readonly path: string;
  readonly sha256: string;
  /** What `readTable` was given after the path, to read it the same way again. */
  readonly options?: object;
}

const origins = new WeakMap<Table, Origin>();

/** Undefined unless the table is a whole file, unchanged. */
export function originOf(table: Table): Origin | undefined {
  return origins.get(table);
}

export async function hashFile(path: string): Promise<string> {
  const hash = createHash('sha256');
  for await (const bytes of createReadStream(path, { highWaterMark: 1 << 18 })) hash.update(bytes as Uint8Array);
  return hash.digest('hex');
}

/** Changes whenever the file is written or replaced. Undefined for what cannot be read twice, such as a pipe. */
async function revision(path: string): Promise<string | undefined> {
  if (/^\/(dev\/(stdin$|fd\/)|proc\/)/.test(path)) return undefined;
  const found = await stat(path, { bigint: true }).catch(() => undefined);
  return found?.isFile() ? `${found.ino} ${found.size} ${found.mtimeNs}` : undefined;
}

/** Runs `read` and records the table's origin. The file must stand still meanwhile, so the hash is of what was read. */
export async function withOrigin(path: string, read: () => Promise<Table>, options?: object): Promise<Table> {
  const absolute = resolve(path);
  const before = await revision(absolute);
  const table = await read();
  if (before === undefined) return table;
  const sha256 = await hashFile(absolute).catch(() => undefined);
  if (sha256 === undefined || (await revision(absolute)) !== before) {
    throw new InputError(`${path} changed while it was being read. Try again once it has been written.`);
  }
  origins.set(table, { path: absolute, sha256, ...(options && { options: { ...options } }) });
  return table;
}
