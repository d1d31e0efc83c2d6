import { spawnSync } from 'node:child_process';
import { readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { sparsity } from '../../src/api/sparsity.js';
import { InputError } from '../../src/base/errors.js';
import { Random } from '../../src/base/random.js';
import { FORMULATIONS } from '../../src/model/spec.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const write = scratchFiles();
const model = smallModel();
const folder = dirname(write('products.csv', toCsv(model.products)));
write('agents.csv', toCsv(model.agents));
write('spec.json', JSON.stringify({ ...model, products: 'products.csv', agents: 'agents.csv' }));
const node = (...args) => spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
const main = resolve('dist/cli/main.js');
const blp = (...args) => node(main, 'sparsity', 'spec.json', ...args);
const read = (...path) => readFileSync(join(folder, ...path), 'utf8');
const lines = (...path) =>
  read(...path)
    .trimEnd()
    .split('\n');

/** 500 markets of 25 products, with 5 σ, 5 β and 42 moments. */
function dubeFoxSu(draws) {
  const random = new Random(1);
  const normals = (prefix, length) =>
    Object.fromEntries(Array.from({ length }, (_, k) => [prefix + k, random.normal()]));
  const rows = (each, row) => Array.from({ length: 500 * each }, (_, k) => ({ market_ids: k % 500, ...row() }));
  const product = () => ({
    shares: 0.02,
    prices: random.uniform(),
    ...normals('x', 3),
    ...normals('demand_instruments', 38),
  });
  const formula = '1 + x0 + x1 + x2 + prices';
  return {
    products: rows(25, product),
    agents: rows(draws, () => normals('nodes', 5)),
    linear: formula,
    random: formula,
  };
}

test("the counts are those of Dubé, Fox and Su's appendix, and a million entries make small plots", () => {
  const large = dubeFoxSu(4);
  for (const table of ['products', 'agents']) write(`large-${table}.csv`, toCsv(large[table]));
  write('large.json', JSON.stringify({ ...large, products: 'large-products.csv', agents: 'large-agents.csv' }));
  const size = JSON.parse(node(main, 'sparsity', 'large.json', '--json', '--out', 'large').stdout);
  expect(size).toMatchObject({
    variables: 12_552,
    constraints: 12_542,
    jacobianNonzeros: 900_252,
    hessianNonzeros: 225_918,
  });
  expect(size.jacobianDensity).toBeCloseTo(0.0057185, 7);
  expect(size.hessianDensity).toBeCloseTo(0.0028676, 7);
  const kkt = lines('large', 'kkt.mtx');
  expect([kkt[1], kkt.length - 2]).toEqual(['25094 25094 1126170', 1_126_170]);
  for (const label of ['θ (5)', 'β (5)', 'δ (12,500)', 'g (42)', 'moments (42)'])
    expect(read('large', 'kkt.svg')).toContain(label);
  for (const file of ['kkt.svg', 'kkt.png']) expect(statSync(join(folder, 'large', file)).size).toBeLessThan(200_000);
});

test.each([...FORMULATIONS])('the %s files agree with the counts', (formulation) => {
  const size = JSON.parse(blp('--json', '--formulation', formulation, '--out', formulation).stdout);
  const { variables, constraints } = size;
  expect(lines(formulation, 'jacobian.mtx')[1]).toBe(`${constraints} ${variables} ${size.jacobianNonzeros}`);
  const [, header, ...entries] = lines(formulation, 'hessian.mtx');
  expect(header).toBe(`${variables} ${variables} ${size.hessianNonzeros}`);
  expect(entries.map((line) => line.split(' ').map(Number)).filter(([row, column]) => row < column)).toEqual([]);
  expect(new Set(lines(formulation, 'variables.txt')).size).toBe(variables);
  expect(new Set(lines(formulation, 'constraints.txt')).size).toBe(constraints);
});

test("the manual's example writes values that stand at their names", () => {
  expect(runExample(codeBlocks('docs/sparsity.md', 'js')[0], folder).status).toBe(0);
  const [variables, constraints] = [lines('dump', 'variables.txt'), lines('dump', 'constraints.txt')];
  const first = model.products.filter((row) => row.market_ids === model.products[0].market_ids);
  const row = constraints.indexOf(`shares[${first[0].market_ids},1]`) + 1;
  const slopes = lines('dump', 'jacobian.mtx')
    .slice(2)
    .map((line) => line.split(' ').map(Number))
    .filter(([i, j]) => i === row && variables[j - 1].startsWith('delta['))
    .map(([, , value]) => value);
  // A share rises with its own δ and falls with each rival's.
  expect(slopes.map(Math.sign)).toEqual(first.map((_, j) => (j === 0 ? 1 : -1)));
});

test("the manual's plot is what its script makes", () => {
  expect(node(resolve('examples/spy-plot.js'), 'manual').status).toBe(0);
  expect(read('manual', 'kkt.svg')).toBe(readFileSync('docs/kkt.svg', 'utf8'));
});

test('the command prints a table', () => {
  expect(blp().stdout).toMatch(/^Formulation +compact\n[^]*Jacobian entries +[\d,]+ +[\d.]+% dense/);
});

test.each([
  [['--values'], 'Name a folder'],
  [['--out', 'spec.json'], 'Cannot write spec.json'],
])('%j is bad input', (flags, complaint) => {
  expect(blp(...flags)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(complaint) });
});

test.each([{ output: 'x' }, { out: '' }, { out: 'x', values: 'no' }])('the options %j are refused', async (options) => {
  await expect(sparsity(model, options)).rejects.toThrow(InputError);
});
