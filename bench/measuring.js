import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { measureCold } from '../dist/cli/bench/cold.js';
import { writeTable } from '../dist/io/write-table.node.js';
import { DEFAULT_DESIGN, simulateStatic } from '../dist/simulation/static.js';

export const STANDARD = { markets: 50, products: 25, draws: 1000 };
/** The intercept is about −log 1,000. At the usual 2 nobody takes the outside good, and the intercept's σ has no minimum. */
export const WIDE = { markets: 20, products: 1000, draws: 200, intercept: -7 };

/** A section cannot run on this machine. The message completes "skipped, since". */
export class Skipped extends Error {}

export const simulate = (design) => simulateStatic({ ...DEFAULT_DESIGN, ...design });

/** One cold run, by default of one GMM step on one thread. The settings are kept beside the measurements. */
export async function cold(source, settings, firstStart) {
  const overrides = { steps: 1, threads: 1, ...settings };
  return { ...overrides, ...(await measureCold({ source, overrides, firstStart })) };
}

/** Runs the task on each item, never two at once. */
export async function inTurn(items, task) {
  const results = [];
  for (const item of items) results.push(await task(item));
  return results;
}

export function nevoPath() {
  const path = resolve(process.env.BLP_REFERENCE_DIR ?? '../shared', 'specs', 'nevo.json');
  if (!existsSync(path)) throw new Skipped("Nevo's data were not found. Set BLP_REFERENCE_DIR.");
  return path;
}

/** Writes a one-step spec and its tables to a scratch folder, which lasts while the task uses the spec's path. */
export async function withFiles(spec, task) {
  const folder = mkdtempSync(join(tmpdir(), 'blp-bench-'));
  try {
    const tables = { products: 'products.csv', agents: 'agents.csv' };
    for (const [key, name] of Object.entries(tables)) await writeTable(join(folder, name), spec[key]);
    writeFileSync(join(folder, 'spec.json'), JSON.stringify({ ...spec, ...tables, steps: 1 }));
    return await task(join(folder, 'spec.json'));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
