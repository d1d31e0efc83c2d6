import { InputError } from '../base/errors.js';
import type { Table } from '../data/table.js';
import { parseTable } from './parse.js';
import type { TableOptions } from './source.js';

/** Reads a CSV, TSV, xlsx, Parquet or JSON file, such as one that the user picked. */
export async function readTable(file: File, options?: TableOptions): Promise<Table> {
  if (!(file instanceof File)) throw new InputError('In a browser, readTable takes a File, not a path or a URL.');
  const refuse = (): never => {
    throw new InputError(`Cannot read ${file.name}: it may have changed or moved since it was picked. Pick it again.`);
  };
  const read = async (start: number, end: number): Promise<Uint8Array> =>
    new Uint8Array(await file.slice(start, end).arrayBuffer().catch(refuse));
  // A file that has gone has a size of 0, and would pass for an empty one.
  if (file.size === 0) await file.arrayBuffer().catch(refuse);
  return parseTable({ name: file.name, size: file.size, read }, options);
}
