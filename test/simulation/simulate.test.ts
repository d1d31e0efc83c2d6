import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { estimate, InputError, readTable, simulate } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { scratchFiles } from '../support/scratch.js';

const blp = (...args) => spawnSync(process.execPath, ['dist/cli/main.js', ...args], { encoding: 'utf8' });
const write = scratchFiles();
const small = { markets: 20, products: 12, draws: 50 };

test('estimation recovers the truth', async () => {
  const { spec, truth } = simulate({ markets: 200, draws: 100 });
  const fit = await estimate(spec);
  expect(fit.converged).toBe(true);
  expect(fit.standardErrors.beta.prices).toBeLessThan(0.3);
  for (const kind of ['beta', 'sigma']) {
    for (const [label, value] of Object.entries(truth[kind]))
      expect(Math.abs(fit[kind][label] - value)).toBeLessThan(3.5 * fit.standardErrors[kind][label]);
  }
});

test('there are 42 moments, or as many as the products allow', () => {
  const moments = (products) => buildProblem(simulate({ ...small, products }).spec).demand.basis.length;
  expect([25, 11, 10, 4].map(moments)).toEqual([42, 42, 41, 35]);
});

test('the seed fixes the data, and instrument power changes only the instruments', () => {
  const { spec } = simulate(small);
  expect(simulate(small).spec).toEqual(spec);
  expect(simulate({ ...small, seed: 1 }).spec.products.shares).not.toEqual(spec.products.shares);
  const other = simulate({ ...small, instrumentPower: 1 }).spec;
  const changed = Object.keys(spec.products).filter((name) => `${spec.products[name]}` !== `${other.products[name]}`);
  expect(changed).toEqual(Array(31).fill(expect.stringMatching(/^demand_instruments/)));
  expect(other.agents).toEqual(spec.agents);
});

test.each([
  [null, /object of options/],
  [{ market: 3 }, /Did you mean "markets"/],
  [{ products: 3 }, /products must be a whole number from 4/],
  [{ draws: 2.5 }, /draws must be a whole number/],
  [{ intercept: NaN }, /intercept must be a number/],
  [{ markets: 1 }, /must exceed the 42 moments/],
  [{ markets: 20_000 }, /markets × draws is 20,000,000, and the limit is 10,000,000/],
  [{ ...small, intercept: 45 }, /leaves no outside share in market 1/],
])('%j is refused', (options, message) => {
  expect(() => simulate(options)).toThrow(message);
  expect(() => simulate(options)).toThrow(InputError);
});

test('the command writes exact tables and a spec that converges, and overwrites only by force', async () => {
  const kept = write('out/truth.json', 'mine');
  const out = dirname(kept);
  const flags = ['simulate', '--out', out, '--markets', '20', '--products', '12', '--draws', '50', '--intercept', '-1'];
  expect(blp(...flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(/truth.json exists.*--force/) });
  expect([readdirSync(out), readFileSync(kept, 'utf8')]).toEqual([['truth.json'], 'mine']);
  expect(blp(...flags, '--force').status).toBe(0);
  const { spec, truth } = simulate({ ...small, intercept: -1 });
  for (const key of ['products', 'agents']) {
    const table = await readTable(join(out, `${key}.csv`));
    expect(Object.fromEntries(table.columnNames.map((name) => [name, table.numbers(name)]))).toEqual(spec[key]);
  }
  expect(JSON.parse(readFileSync(kept, 'utf8'))).toMatchObject({ ...truth, design: small });
  expect(blp('estimate', join(out, 'spec.json')).status).toBe(0);
});

test('the examples converge', () => {
  for (const code of [codeBlocks('docs/simulation.md', 'js')[0], readFileSync('examples/simulated.js', 'utf8')])
    expect(runExample(code).stdout).toMatch(/^Status +converged/m);
});
