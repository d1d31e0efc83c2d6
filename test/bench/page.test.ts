import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();

function bench(folder, ...args) {
  const env = { ...process.env, BLP_PYTHON: join(folder, 'no-python') };
  const run = spawnSync(process.execPath, ['bench/run.js', '--trial', folder, ...args], { encoding: 'utf8', env });
  expect([run.status, run.stderr]).toEqual([0, '']);
  return { stdout: run.stdout, read: (name) => readFileSync(join(folder, name), 'utf8') };
}

test('the page has the sections that were measured, with a plot, and PyBLP is skipped without Python', () => {
  const { stdout, read } = bench(dirname(write('trial/empty', '')), 'table1', 'pyblp');
  expect(stdout).toMatch(/^pyblp: skipped/m);
  expect(JSON.parse(read('table1.json')).machine.node).toBe(process.version);
  expect(read('benchmarks.md')).toMatch(/## MPEC and NFP[^]*\(benchmarks-table1.svg\)[^]*## Hardware/);
  expect(read('benchmarks.md')).not.toMatch(/PyBLP|undefined|NaN/);
  expect(read('benchmarks-table1.svg').match(/<circle/g)).toHaveLength(6);
}, 60_000);

test('a target is met only by a run that converged within it', () => {
  const run = {
    design: { markets: 1, products: 2, draws: 3 },
    limit: 500,
    method: 'mpec',
    seconds: 1,
    converged: true,
  };
  const results = [
    { ...run, peakMegabytes: 499 },
    { ...run, peakMegabytes: 501 },
    { ...run, peakMegabytes: 1, converged: false, status: 'stalled' },
  ];
  const { read } = bench(dirname(write('saved/memory.json', JSON.stringify({ machine: {}, results }))), '--page');
  expect(read('benchmarks.md')).toMatch(/499 MB +\| met .*\n.*501 MB +\| \*\*missed.*\n.*1 MB, stalled +\| \*\*missed/);
});
