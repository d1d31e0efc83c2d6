// npm run bench [-- section…] measures those sections, or all, and then writes the page from every saved result.
// --page only writes the page. --trial DIR tries the sections on tiny sizes, and writes everything there.
import { existsSync, mkdirSync, readFileSync } from 'node:fs';
import { availableParallelism, cpus, totalmem } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Argument, Command } from 'commander';
import { Skipped } from './measuring.js';
import { writeFormatted, writePage } from './page.js';
import { SECTIONS } from './sections/index.js';

const command = new Command('npm run bench --')
  .addArgument(new Argument('[sections...]', 'default: all').choices(Object.keys(SECTIONS)))
  .option('--page', 'measure nothing, and write the page from the saved results')
  .option('--trial <folder>', 'use tiny sizes, and write the results and the page there')
  .option('--note <text>', 'a condition of the run, shown beside the hardware')
  .parse();
const { page, trial, note } = command.opts();
const resultsFolder = trial ?? fileURLToPath(new URL('results', import.meta.url));
const docsFolder = trial ?? fileURLToPath(new URL('../docs', import.meta.url));
const resultPath = (name) => join(resultsFolder, `${name}.json`);

/** On a trial, shrinks a design to the least that can still be estimated. */
function sized(design) {
  if (!trial) return design;
  const { markets, products, draws } = design;
  return { ...design, markets: Math.min(markets, 15), products: Math.min(products, 12), draws: Math.min(draws, 20) };
}

function machine() {
  return {
    processor: cpus()[0]?.model.trim() ?? 'unknown',
    cores: availableParallelism(),
    gigabytes: Math.round(totalmem() / 1e9),
    system: `${process.platform} ${process.arch}`,
    node: process.version,
  };
}

async function measureSection(name) {
  const began = performance.now();
  try {
    const results = await SECTIONS[name].run({ sized, trial: Boolean(trial) });
    const date = new Date().toISOString().slice(0, 10);
    await writeFormatted(resultPath(name), JSON.stringify({ date, machine: machine(), note, results }));
    console.log(`${name}: measured in ${((performance.now() - began) / 1000).toFixed(0)} s`);
    for (const { target, measured, met } of SECTIONS[name].targets?.(results) ?? []) {
      console.log(`  ${met ? 'met' : 'MISSED'}: ${target}: ${measured}`);
    }
  } catch (error) {
    if (error instanceof Skipped) return console.log(`${name}: skipped, since ${error.message}`);
    console.error(`${name}: failed:`, error);
    process.exitCode = 1;
  }
}

mkdirSync(resultsFolder, { recursive: true });
const chosen = command.args.length > 0 ? command.args : Object.keys(SECTIONS);
if (!page) for (const name of chosen) await measureSection(name);
const saved = Object.entries(SECTIONS)
  .filter(([name]) => existsSync(resultPath(name)))
  .map(([name, section]) => ({ name, section, ...JSON.parse(readFileSync(resultPath(name), 'utf8')) }));
console.log(`Wrote ${await writePage(docsFolder, saved)}`);
