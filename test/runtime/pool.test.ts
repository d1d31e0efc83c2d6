import { execFileSync } from 'node:child_process';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { ComputationError } from '../../src/base/errors.js';
import { MarketKernels } from '../../src/derivatives/market-kernels.js';
import { Workspace } from '../../src/runtime/workspace.js';
import { randomMarkets } from '../support/markets.js';

const { data, at } = randomMarkets(
  1,
  Array.from({ length: 40 }, (_, market) => [10 + market, 400]),
);

async function results(threads) {
  const workspace = new Workspace(threads, 200_000);
  const kernels = new MarketKernels(workspace, data);
  for (const name of ['theta', 'delta', 'multipliers']) kernels[name].set(at[name]);
  const passes = new Set();
  // Over a second, so that the workers have started.
  for (let pass = 0; pass < 5; pass++) {
    kernels.evaluate('all');
    passes.add(kernels.blocks.flatMap((blocks) => Object.values(blocks).map((values) => values.join())).join());
    if (threads > 1) await pause(250);
  }
  workspace.close();
  return [...passes];
}

test('results are bit-identical on any number of threads', async () => {
  const [alone] = await results(1);
  expect((await results(3)).map((pass) => pass === alone)).toEqual([true]);
});

test('a worker that dies gives an error', () => {
  const workspace = new Workspace(2, 200_000);
  const kernels = new MarketKernels(workspace, data);
  // Only this thread gets enough scratch space, so the worker traps on the first market that it takes.
  const starved = new Workspace(2, 8);
  const doomed = new MarketKernels(starved, data);
  Object.assign(starved.pool, { scratch: starved.arena.floats(200_000).byteOffset, scratchBytes: 1_600_000 });
  expect(() => {
    for (let pass = 0; pass < 100_000; pass++) doomed.evaluate('all');
  }).toThrow(ComputationError);
  starved.close();
  expect(() => kernels.evaluate('all')).not.toThrow();
  workspace.close();
});

function runProgram(source) {
  const preamble = "import { Workspace } from './dist/runtime/workspace.js';";
  return execFileSync(process.execPath, ['--input-type=module', '-e', preamble + source], {
    encoding: 'utf8',
    timeout: 60_000,
  });
}

test('an open pool does not keep a program alive', () => {
  expect(runProgram("new Workspace(3, 8); setTimeout(() => console.log('done'), 500);")).toBe('done\n');
});

test('workers that vanish without a word give an error', () => {
  // One item stays unfinished for good, as when a worker is ended in the middle of it.
  const output = runProgram(`
    const { pool } = new Workspace(2, 8);
    await pool.stopWorkers();
    pool.board[1] = 1;
    try { pool.awaitWorkers(); } catch (error) { console.log(error.message); }`);
  expect(output).toMatch(/worker thread died/);
});
