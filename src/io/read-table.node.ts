import { extname } from 'node:path';
import { InputError } from '../base/errors.js';
import { toTable, type Table } from '../data/table.js';
import { readJson } from './json.node.js';
import { withOrigin } from './origin.node.js';

/** Reads a `.json` file of rows or of columns. Any other file is read as CSV. */
export async function readTable(path: string): Promise<Table> {
  if (typeof path !== 'string') throw new InputError('readTable takes the path of a CSV or JSON file, as a string.');
  return withOrigin(path, () => parseFile(path));
}

async function parseFile(path: string): Promise<Table> {
  if (extname(path).toLowerCase() === '.json') return toTable(await readJson(path), path);
  const { readCsv } = await import('./csv.node.js');
  return readCsv(path);
}
