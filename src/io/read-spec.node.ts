import { dirname, isAbsolute, join } from 'node:path';
import { isRecord, toTable, type Table } from '../data/table.js';
import { checkSpec } from '../model/spec-schema.js';
import type { EstimationSpec } from '../model/spec.js';
import { parseSpec } from './parse.js';
import { readTable } from './read-table.node.js';
import { withFile } from './source.node.js';

/** A table in a spec file is a path, a path with options, or the data themselves. */
async function loadTable(table: unknown, key: string, specPath: string): Promise<Table> {
  const { path, ...options } = isRecord(table) ? table : { path: table };
  if (typeof path !== 'string') return toTable(table, `${key} in ${specPath}`);
  return readTable(isAbsolute(path) ? path : join(dirname(specPath), path), isRecord(table) ? options : undefined);
}

/** Reads a JSON or YAML spec and its tables, whose paths are relative to it. */
export async function readSpec(path: string): Promise<EstimationSpec & { products: Table; agents?: Table }> {
  const spec = await withFile(path, parseSpec);
  checkSpec(spec, path);
  const { products, agents, agentProducts, consumers, ...rest } = spec;
  return {
    ...rest,
    products: await loadTable(products, 'products', path),
    ...(agents !== undefined && { agents: await loadTable(agents, 'agents', path) }),
    ...(agentProducts !== undefined && { agentProducts: await loadTable(agentProducts, 'agentProducts', path) }),
    ...(consumers !== undefined && { consumers: await loadTable(consumers, 'consumers', path) }),
  };
}
