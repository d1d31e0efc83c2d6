import { spawnSync } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { matchIds } from '../../src/data/match-ids.js';
import { estimate } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { checkFits } from '../../src/model/fits.js';
import { estimateNevo } from '../support/cases.js';
import { describeWithReference, expectClose, referenceCase } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const write = scratchFiles();
const model = smallModel(8);
const { products, agents } = model;
const edit = (rows, changes) => rows.map((row, index) => ({ ...row, ...changes[index] }));
const derive = (rows, add) => rows.map((row, index) => ({ ...row, ...add(row, index) }));
const rename = (from, to) => products.map(({ [from]: value, ...rest }) => ({ ...rest, [to]: value }));
const oneMarket = (size) =>
  Array.from({ length: size }, (_, j) => ({
    ...products[j % products.length],
    market_ids: 'm0',
    product_ids: j,
    shares: 1e-5,
  }));

test.each([
  [
    'both files at once',
    {
      products: edit(products, {
        0: { x: 'NA' },
        1: { x: '.', prices: '$2' },
        2: { shares: 0 },
        3: { shares: -1 },
        5: { shares: '#N/A' },
        9: { shares: 0.9999 },
      }),
      agents: edit(agents.slice(3), { 1: { nodes0: '' }, 2: { weights: 'NaN' } }),
    },
    [
      /products.csv, data row 1, column "x"/,
      /row 2, column "x"/,
      /"\$2" is not/,
      /not on sale.*unsold/,
      /share is -1/,
      /#N\/A/,
      /shares sum to/,
      /no agents for market "m0"/,
      /agents.csv, data row 2, column "nodes0"/,
      /column "weights"/,
    ],
  ],
  ['many rows', { products: derive(products, () => ({ x: 'NA' })) }, [`Likewise for ${products.length - 3} more rows`]],
  [
    'percent',
    { products: derive(products, (row) => ({ shares: 100 * row.shares })) },
    [/^[^\n]*in percent.*by 100.\n$/],
  ],
  [
    'a product twice',
    { products: edit(products, { 1: { product_ids: 'p0' } }) },
    [/row 2.*"p0" is already in market "m0", in data row 1/],
  ],
  ['names and shapes', { linear: 'prises + xx', sigma: [[1, 2]] }, ['mean "prices"', 'mean "x"', 'must be 1 × 1']],
  ['price', { products: rename('prices', 'price'), linear: 'x + price' }, ['"endogenous": ["price"]']],
  [
    'a misnamed instrument',
    { products: rename('demand_instruments1', 'demand_insturments1') },
    ['looks like an instrument'],
  ],
  ['no cluster column', { standardErrors: 'clustered' }, ['no column "clustering_ids" to cluster by']],
  [
    'few clusters',
    { weighting: 'clustered', clusters: 'c', products: derive(products, (_, j) => ({ c: j % 2 })) },
    ['has 2 clusters'],
  ],
  [
    'collinearity',
    { linear: 'x + prices + I(2*x) + I(3*prices)', random: undefined, sigma: undefined },
    ['"2*x" is collinear', '"3*prices" is collinear'],
  ],
  ['size', { products: oneMarket(15000) }, [/15,000 products.*GB.*limit is 4.0 GB/]],
])('the command refuses %s', (_, change, messages) => {
  const spec = { ...model, ...change };
  for (const table of ['products', 'agents']) spec[table] = write(`${table}.csv`, toCsv(spec[table]));
  const args = ['dist/cli/main.js', 'estimate', write('spec.json', JSON.stringify(spec))];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  for (const message of messages) expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(2);
});

test('NFP is suggested where only it fits', () => {
  const problem = buildProblem({ ...model, products: oneMarket(11500) });
  expect(() => checkFits(problem, 'mpec')).toThrow('"method": "nfp"');
  expect(() => checkFits(problem, 'nfp')).not.toThrow();
});

test('ids match by spelling, then by number, and never by a guess', () => {
  const match = (a, b) => matchIds({ source: 'a', ids: a }, { source: 'b', ids: b });
  expect(match(['007', '7', '1971', '10'], ['1971.0', '7', '007', '1'])).toEqual([2, 1, 0, -1]);
  expect(match(['9007199254740993'], ['9007199254740992'])).toEqual([-1]);
  expect(() => match(['007', '7'], ['7'])).toThrow('ambiguous');
  expect(() => match(['7'], ['07', '7.0'])).toThrow('ambiguous');
  const years = (rows, end) => derive(rows, (row) => ({ market_ids: `197${row.market_ids.slice(1)}${end}` }));
  expect(buildProblem({ ...model, products: years(products, ''), agents: years(agents, '.0') }).warnings).toEqual([]);
});

test.each([
  ['x', []],
  ['x + prices', ['x', 'prices']],
])('%s is estimated with the endogenous columns %j', async (linear, endogenous) => {
  const fit = await estimate({ products, linear, endogenous });
  expect(fit).toMatchObject({ converged: true, endogenous });
});

describeWithReference('standard errors', () => {
  test.each(['unadjusted', 'clustered'])('%s', async (type) => {
    const { expected, tolerance } = referenceCase('nevo-one-step');
    const fit = await estimateNevo({
      standardErrors: type,
      clusters: type === 'clustered' ? 'product_ids' : undefined,
    });
    expectClose(fit.standardErrors, expected[`standard_errors_${type}`], tolerance.relative);
    expect(fit.summary().toLowerCase()).toContain(`${type} se`);
  });
});

test('clusters of one row weight as robust does, and unadjusted weighting repeats the first step', async () => {
  const logit = { products: derive(products, (_, j) => ({ clustering_ids: j })), linear: model.linear };
  expectClose((await estimate({ ...logit, weighting: 'clustered' })).beta, (await estimate(logit)).beta, 1e-8);
  expectClose(
    (await estimate({ ...logit, weighting: 'unadjusted' })).beta,
    (await estimate({ ...logit, steps: 1 })).beta,
    1e-8,
  );
});
