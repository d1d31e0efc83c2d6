import { InputError } from '../base/errors.js';
import type { Table } from '../data/table.js';
import { withOrigin } from './origin.node.js';
import { parseTable } from './parse.js';
import { withFile } from './source.node.js';
import type { TableOptions } from './source.js';

/** Reads a CSV, TSV, xlsx, Parquet or JSON file. */
export async function readTable(path: string, options?: TableOptions): Promise<Table> {
  if (typeof path !== 'string') throw new InputError('readTable takes the path of a file, as a string.');
  return withOrigin(path, () => withFile(path, (source) => parseTable(source, options)), options);
}
