import { Table } from '../data/table.js';
import { saveTable } from './saved-table.node.js';
import { digest } from './sealed-file.node.js';

/** A hash of what the table holds and how it was read, wherever its file lies. */
async function contentOf(table: Table): Promise<string> {
  const saved = await saveTable(table, '.');
  return digest('columns' in saved ? saved.columns : { sha256: saved.sha256, options: saved.options });
}

/** The same settings as plain data, with a hash in place of each table. */
export async function withTablesHashed(settings: object): Promise<Record<string, unknown>> {
  const plain: Record<string, unknown> = { ...settings };
  for (const [key, value] of Object.entries(plain)) if (value instanceof Table) plain[key] = await contentOf(value);
  return plain;
}
