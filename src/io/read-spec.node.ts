import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../base/errors.js';
import { isRecord, toTable, type Table } from '../data/table.js';
import { checkDynamicSpec } from '../dynamic/spec-schema.js';
import type { DynamicSpec } from '../dynamic/spec.js';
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
  if (isRecord(spec) && 'discount' in spec)
    throw new InputError(`${path} has a "discount", so it is a dynamic spec. Run blp dynamic on it.`);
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

export async function readDynamicSpec(path: string): Promise<DynamicSpec> {
  const spec = await withFile(path, parseSpec);
  checkDynamicSpec(spec, path);
  return { ...spec, products: await loadTable(spec.products, 'products', path) };
}
