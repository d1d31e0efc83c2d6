import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Random } from '../../../src/base/random.js';
import { estimate, saveFit } from '../../../src/index.js';
import { demand } from '../../estimation/pyblp/model.js';
import { runBlp } from '../../support/cli.js';
import { codeBlocks, runExample } from '../../support/docs.js';
import { expectClose } from '../../support/reference.js';
import { scratchFiles } from '../../support/scratch.js';

const expected = JSON.parse(readFileSync('test/analysis/inference/expected.json', 'utf8'));
const noIncome = { ...demand, demographics: undefined, pi: undefined };
const [full, restricted] = [await estimate(demand), await estimate(noIncome)];
const logit = { products: demand.products, linear: '1 + x + prices' };
const instruments = [0, 1, 2, 3, 4, 5].map((m) => `demand_instruments${m}`);
const write = scratchFiles();

test('the four tests agree with PyBLP', async () => {
  const tests = {
    hansen: full.hansenTest(),
    wald: full.waldTest(['pi[prices,income] = 0.3', '2 * beta[x] = -beta[prices]']),
    distance: await full.distanceTest(restricted),
    lagrangeMultiplier: full.lagrangeMultiplierTest(restricted),
  };
  expect(Object.values(tests).map(({ degreesOfFreedom }) => degreesOfFreedom)).toEqual([3, 2, 1, 1]);
  for (const [name, { statistic }] of Object.entries(tests)) expectClose(statistic, expected.tests[name], 1e-5);
});

test.each(['robust', 'clustered', 'unadjusted'])('the %s first stage agrees with NumPy', async (standardErrors) => {
  const fit = await estimate({ ...logit, endogenous: ['x', 'prices'], standardErrors });
  expectClose(fit.firstStage(), expected.firstStage[standardErrors], 1e-8);
});

test('the first stage covers a price that is only random, and the share within nests', async () => {
  const fit = await estimate({ ...demand, linear: '1 + x', nesting: 'group', rho: 0.2, steps: 0 });
  const [price, share] = fit.firstStage();
  expectClose(price.f, full.firstStage()[0].f, 1e-10);
  const { shares, market_ids: markets, group } = demand.products;
  const total = (j) =>
    shares.reduce((sum, s, k) => sum + (markets[j] === markets[k] && group[j] === group[k] ? s : 0), 0);
  const products = { ...demand.products, within: shares.map((s, j) => Math.log(s / total(j))) };
  const byHand = await estimate({ products, linear: '1 + x + prices + within', endogenous: ['prices', 'within'] });
  expectClose(share.conditional, byHand.firstStage()[1].conditional, 1e-8);
});

test('in a linear model, a dropped term has one statistic under one W', async () => {
  const errors = { weighting: 'unadjusted', standardErrors: 'unadjusted' };
  const wide = await estimate({ ...logit, ...errors });
  const narrow = await estimate({ ...logit, ...errors, linear: '1 + prices', instruments: ['x', ...instruments] });
  const { statistic } = wide.waldTest('beta[x] = 0');
  expectClose((await wide.distanceTest(narrow)).statistic, statistic, 1e-8);
  // The two Ws differ by the ratio of the errors' variances.
  const squares = ({ xi }) => xi.reduce((sum, value) => sum + value * value, 0);
  expectClose(wide.lagrangeMultiplierTest(narrow).statistic, (statistic * squares(wide)) / squares(narrow), 1e-8);
});

test('equal bounds restrict a parameter as leaving it out does', async () => {
  const fixed = await estimate({ ...demand, pi: { 'prices,income': 0 }, bounds: { pi: { 'prices,income': [0, 0] } } });
  expectClose(fixed.hansenTest(), restricted.hansenTest(), 1e-6);
  expectClose(await full.distanceTest(fixed), await full.distanceTest(restricted), 1e-6);
});

test('a Wald test does not depend on how its restriction is scaled or arranged', () => {
  const { statistic } = full.waldTest('beta[x] - 1 = 0');
  const property = fc.property(fc.double({ min: 1e-9, max: 1e9, noNaN: true }), (scale) =>
    expectClose(full.waldTest(`-${scale}=-${scale}*beta[x]`).statistic, statistic, 1e-9),
  );
  fc.assert(property, { seed: 1 });
});

test.each([
  '',
  'beta[x]',
  'beta[x] =',
  'beta[y] = 0',
  'beta[x] beta[1] = 0',
  '2 beta[x] = 0',
  'beta[x] = 0 = 1',
  '1 = 2 *',
])('the restriction %j is refused', (text) => expect(() => full.waldTest(text)).toThrow('Cannot read the restriction'));

test('a test that would not be valid is refused', async () => {
  const hansen = async (changes) => (await estimate({ ...logit, ...changes })).hansenTest();
  await expect(hansen({ steps: 1 })).rejects.toThrow('"steps": 2');
  await expect(hansen({ steps: 1, updateWeightsAtStart: true })).rejects.toThrow('"steps": 2');
  await expect(hansen({ standardErrors: 'clustered' })).rejects.toThrow('Set "weighting" to "clustered"');
  await expect(hansen({ instruments: ['w'] })).rejects.toThrow('just identified');
  expect(() => full.waldTest(['beta[x] = 0', '2 * beta[x] = 0'])).toThrow('follows from the others');
  expect(() => restricted.lagrangeMultiplierTest(full)).toThrow('the other way round');
  await expect(full.distanceTest(await estimate({ ...logit, linear: '1 + prices' }))).rejects.toThrow('demand[x]');
  const products = { ...demand.products, shares: demand.products.shares.map((share) => share / 2) };
  await expect(full.distanceTest(await estimate({ ...noIncome, products }))).rejects.toThrow('not nested');
});

test('true hypotheses are rejected about 5% of the time, under heteroskedasticity', async () => {
  const [replications, rejections] = [200, [0, 0, 0, 0, 0]];
  for (let seed = 0; seed < replications; seed++) {
    const random = new Random(seed);
    const products = Array.from({ length: 400 }, (_, market_ids) => {
      const [x, a, b, c, noise] = Array.from({ length: 5 }, () => random.normal());
      const xi = 0.3 * random.normal() * Math.hypot(0.5, x);
      const prices = 2 + 0.3 * (a + b + c) + xi;
      return { market_ids, x, a, b, c, noise, prices, shares: 1 / (1 + Math.exp(prices - xi)) };
    });
    const spec = { products, solver: 'builtin', threads: 1, linear: '1 + x + prices', instruments: ['a', 'b', 'c'] };
    const wide = await estimate(spec);
    const narrow = await estimate({ ...spec, linear: '1 + prices', instruments: ['x', 'a', 'b', 'c'] });
    const irrelevant = await estimate({ ...spec, instruments: ['noise'], steps: 0 });
    [
      wide.hansenTest(),
      wide.waldTest('beta[x] = 0'),
      await wide.distanceTest(narrow),
      wide.lagrangeMultiplierTest(narrow),
      irrelevant.firstStage()[0],
    ].forEach(({ pValue }, t) => (rejections[t] += Number(pValue < 0.05)));
  }
  // The central 99% of a binomial with 200 trials.
  expect(rejections.filter((count) => count < 3 || count > 19)).toEqual([]);
}, 60_000);

test('blp test and the manual work on saved fits', async () => {
  const cwd = dirname(write('empty', ''));
  await saveFit(full, join(cwd, 'fit.json'));
  await saveFit(restricted, join(cwd, 'restricted.json'));
  const blp = (...args) => runBlp(['test', 'fit.json', ...args], cwd);
  const { stdout, status } = blp(
    '--json',
    '--restricted',
    'restricted.json',
    '--wald',
    'pi[prices,income] = 0.3',
    '--wald',
    '2*beta[x] + beta[prices] = 0',
  );
  expect(status).toBe(0);
  for (const [name, value] of Object.entries(expected.tests))
    expectClose(JSON.parse(stdout)[name].statistic, value, 1e-5);
  expect(blp('--wald', 'x = 0')).toMatchObject({
    status: 2,
    stdout: expect.stringMatching(/Hansen's J[^]*demand: prices/),
    stderr: expect.stringContaining('beta[x]'),
  });
  expect(runExample(codeBlocks('docs/inference.md', 'js')[0], cwd)).toMatchObject({ status: 0, stderr: '' });
}, 60_000);
