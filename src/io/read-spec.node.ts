import { dirname, isAbsolute, join } from 'node:path';
import { toTable, type Table } from '../data/table.js';
import { checkSpec } from '../model/spec-schema.js';
import type { EstimationSpec } from '../model/spec.js';
import { readJson } from './json.node.js';
import { readTable } from './read-table.node.js';

async function loadTable(table: unknown, key: string, specPath: string): Promise<Table> {
  if (typeof table !== 'string') return toTable(table, `${key} in ${specPath}`);
  return readTable(isAbsolute(table) ? table : join(dirname(specPath), table));
}

/** Reads a JSON spec and its tables, whose paths are relative to it. */
export async function readSpec(path: string): Promise<EstimationSpec & { products: Table; agents?: Table }> {
  const spec = await readJson(path);
  checkSpec(spec, path);
  const { products, agents, ...rest } = spec;
  return {
    ...rest,
    products: await loadTable(products, 'products', path),
    ...(agents !== undefined && { agents: await loadTable(agents, 'agents', path) }),
  };
}
