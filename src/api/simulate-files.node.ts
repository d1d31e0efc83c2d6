import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError } from '../base/errors.js';
import { writeTable } from '../io/write-table.node.js';
import { writeText } from '../io/write-text.node.js';
import { resolveDesign } from '../simulation/design.js';
import { resolveDynamicDesign } from '../simulation/dynamic-design.js';
import { simulateDynamicDesign } from '../simulation/dynamic.js';
import { simulate } from './simulate.js';

type Columns = Parameters<typeof writeTable>[1];

/** A design whose options have been checked. */
interface Checked {
  readonly design: object;
  readonly tables: readonly string[];
  readonly run: () => { readonly spec: object; readonly truth: object };
}

const DESIGNS = {
  static(options: object): Checked {
    const design = resolveDesign(options);
    return { design, tables: ['products', 'agents'], run: () => simulate(design) };
  },
  dynamic(options: object): Checked {
    const design = resolveDynamicDesign(options);
    return { design, tables: ['products'], run: () => simulateDynamicDesign(design) };
  },
};

export type DesignName = keyof typeof DESIGNS;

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
export async function simulateToFolder(
  folder: string,
  name: DesignName,
  options: object,
  force: boolean,
): Promise<string[]> {
  const { design, tables, run } = DESIGNS[name](options);
  const files = Object.fromEntries(tables.map((key) => [key, `${key}.csv`]));
  const paths = [...Object.values(files), 'truth.json', 'spec.json'].map((file) => join(folder, file));
  if (!force) await refuseExisting(paths);
  const { spec, truth } = run();
  for (const key of tables) await writeTable(join(folder, files[key]), (spec as Record<string, Columns>)[key]);
  await writeJson(join(folder, 'truth.json'), { ...truth, design });
  await writeJson(join(folder, 'spec.json'), { ...spec, ...files });
  return paths;
}
