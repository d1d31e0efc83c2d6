import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { writeTable } from '../io/write-table.node.js';
import { writeText } from '../io/write-text.node.js';
import { resolveDesign } from '../simulation/design.js';
import { simulate, type SimulationOptions } from './simulate.js';

const TABLES = { products: 'products.csv', agents: 'agents.csv' };

function writeJson(path: string, value: object): Promise<void> {
  return writeText(path, [`${JSON.stringify(value, undefined, 2)}\n`]);
}

async function refuseExisting(paths: readonly string[]): Promise<void> {
  for (const path of paths) {
    // Any other fault of the path is reported when it is written.
    if (await lstat(path).catch(() => undefined))
      throw new InputError(`${path} exists. Name another folder, or add --force to overwrite it.`);
  }
}

/** Writes a simulation's tables, truth and spec, and returns their paths. */
export async function simulateToFolder(folder: string, options: SimulationOptions, force: boolean): Promise<string[]> {
  const design = resolveDesign(options);
  const paths = [TABLES.products, TABLES.agents, 'truth.json', 'spec.json'].map((name) => join(folder, name));
  if (!force) await refuseExisting(paths);
  const { spec, truth } = simulate(design);
  const [productsPath, agentsPath, truthPath, specPath] = paths;
  await writeTable(productsPath, spec.products);
  await writeTable(agentsPath, spec.agents);
  await writeJson(truthPath, { ...truth, design });
  await writeJson(specPath, { ...spec, ...TABLES });
  return paths;
}
