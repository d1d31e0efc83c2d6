import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { ExpectedMarkets } from '../../../src/analysis/inference/expected-markets.js';
import { optimalInstruments } from '../../../src/analysis/inference/optimal-instruments.js';
import { partsOf } from '../../../src/api/fit.js';
import { estimate, loadFit, readTable, saveFit } from '../../../src/index.js';
import { buildColumns } from '../../../src/model/build/built-instruments.js';
import { openTables } from '../../../src/model/build/problem.js';
import { demand, withSupply } from '../../estimation/pyblp/model.js';
import { expectReference, referenceSpec } from '../../support/cases.js';
import { codeBlocks } from '../../support/docs.js';
import { describeWithReference, expectClose, referenceCase, referencePath } from '../../support/reference.js';
import { scratchFiles } from '../../support/scratch.js';

const expected = JSON.parse(readFileSync('test/analysis/inference/expected.json', 'utf8'));
const logPrice = { ...withSupply, linear: '1 + x + log(prices)', beta: { 'log(prices)': -6 } };
const write = scratchFiles();
const build = (builder, products) => buildColumns(builder, 'builtInstruments', openTables({ products }).products, []);
const estimates = ({ beta, sigma, pi, rho, gamma }) =>
  [beta, sigma, pi, rho ? [rho] : [], gamma ?? []].flatMap(Object.values);
function optimalColumns(fit, options) {
  const { model, result } = partsOf(fit);
  return optimalInstruments(model.spec, model.problem, result, options);
}

test.each(Object.keys(expected.built))('%s instruments agree with PyBLP', (name) => {
  const [type, interact] = name.split(' ');
  const columns = build({ type, interact: Boolean(interact), characteristics: 'x + w' }, demand.products);
  expect(columns).toHaveLength(expected.built[name].first.length);
  const first = columns.map(([, values]) => values[0]);
  const squares = columns.map(([, values]) => values.reduce((sum, value) => sum + value * value, 0));
  expectClose({ first, squares }, expected.built[name], 1e-10);
});

test("the manual's builders serve both equations, and drop what adds nothing", async () => {
  const keys = JSON.parse(codeBlocks('docs/instruments.md', 'json')[0]);
  const fit = await estimate({ ...withSupply, instruments: ['w'], supplyInstruments: [], ...keys });
  expect(fit.converged).toBe(true);
  expect(fit.instruments).toEqual(expect.arrayContaining(['w', 'own_sum(1)', 'rival_quadratic(x,w)']));
  expect(fit.supplyInstruments).toContain('rival_local(w)');
  // Every market has six products.
  expect(fit.warnings).toEqual([expect.stringMatching(/dropped .*: "rival_sum\(1\)"\.$/)]);
});

test.each([
  [{ builtInstruments: [{ type: 'sums', characteristics: 'log(prices)' }] }, '"log(prices)" is endogenous'],
  [{ builtInstruments: [{ type: 'sum', characteristics: 'x' }] }, '"sums", "local"'],
  [{ builtInstruments: [{ type: 'given', columns: { z: [1] } }] }, '"z" has 1 value'],
  [{ builtSupplyInstruments: [] }, 'no supply side'],
  [{ optimalInstruments: { draws: 5 } }, 'the approximate method does not use'],
])('%j is refused', (changes, message) => expect(estimate({ ...demand, ...changes })).rejects.toThrow(message));

test.each([
  ['demand', demand],
  ['supply', withSupply],
  ['log costs', { ...withSupply, costsType: 'log' }],
  ['log price', { ...logPrice, demographics: undefined, pi: undefined }],
  ['nests', { ...withSupply, nesting: 'group', rho: 0.2 }],
])('optimal instruments agree with PyBLP: %s', async (name, spec) => {
  const fit = await estimate({ ...spec, optimalInstruments: {} });
  expectClose(
    { moments: fit.sizes.moments, objective: fit.objective, estimates: estimates(fit) },
    expected.optimal[name],
    1e-5,
  );
});

test('with costs of scale, the markets expected at zero errors give the estimates back exactly', async () => {
  const spec = { ...withSupply, costs: '1 + w + shares', steps: 1 };
  const first = await estimate(spec);
  const { model, result } = partsOf(first);
  const markets = new ExpectedMarkets(model.spec, model.problem, result);
  const [xi, omega] = markets.derivatives(markets.errors.map((errors) => errors.map(() => 0)));
  // The errors' derivatives in these terms' coefficients are the terms, negated.
  const [prices, shares] = [xi[4], omega[7]].map((column) => column.map((value) => -value));
  const again = await estimate({ ...spec, products: { ...spec.products, prices, shares } });
  expectClose(estimates(again), estimates(first), 1e-6);
  expect(again.objective).toBeLessThan(1e-12);
});

test('the order of the rows and the names of the columns do not matter', async () => {
  const { prices, ...rest } = demand.products;
  const shuffled = Object.entries({ ...rest, p: prices }).map(([name, cells]) => [
    name,
    cells.map((_, row) => cells[(7 * row) % 120]),
  ]);
  const changes = { products: Object.fromEntries(shuffled), columns: { p: 'prices' }, optimalInstruments: {} };
  expectClose(estimates(await estimate({ ...withSupply, ...changes })), expected.optimal.supply.estimates, 1e-5);
});

test.each(['normal', 'empirical'])(
  '%s draws are seeded, average to near the approximation, and can be saved',
  async (method) => {
    const first = await estimate(withSupply);
    const columns = (options) => optimalColumns(first, options)[0][0][1];
    const distance = (a, b) => Math.hypot(...a.map((value, row) => value - b[row])) / Math.hypot(...b);
    const [approximate, one] = [columns({}), columns({ method, draws: 1 })];
    expect(columns({ method, draws: 1 })).toEqual(one);
    expect(columns({ method, draws: 1, seed: 1 })).not.toEqual(one);
    expect(distance(columns({ method, draws: 100 }), approximate)).toBeLessThan(distance(one, approximate) / 3);

    const fit = await first.withOptimalInstruments({ method, draws: 10 });
    const path = write(`${method}.json`, '');
    await saveFit(fit, path);
    expect(fit.converged).toBe(true);
    expect((await loadFit(path)).firstStage()).toEqual(fit.firstStage());
  },
);

// At high prices its richest consumers' demand slopes upward. PyBLP's iteration fails too.
test('a market without an equilibrium is named', () =>
  expect(estimate({ ...logPrice, optimalInstruments: {} })).rejects.toThrow('markets "15"'));

test('a first estimation that fails is not built on', async () => {
  const fit = await estimate({ ...demand, optimalInstruments: {}, onIteration: () => false });
  expect(fit.warnings.at(-1)).toMatch('no optimal instruments were built');
  await expect(fit.withOptimalInstruments()).rejects.toThrow('needs converged estimates');
});

describeWithReference('the public data', () => {
  test("the automobile data's instruments are sums", async () => {
    const products = await readTable(referencePath('data', 'blp_products.csv'));
    const columns = build({ type: 'sums', characteristics: '1 + hpwt + air + mpd' }, products);
    expect(columns).toHaveLength(8);
    columns.forEach(([, values], m) => expectClose(values, products.numbers(`demand_instruments${m}`), 1e-6));
  });

  test('nevo-optimal-instruments', async () => {
    const reference = referenceCase('nevo-optimal-instruments');
    const { expected, tolerance } = reference;
    const first = await estimate(await referenceSpec(reference));
    const { model, result } = partsOf(first);
    expectClose(
      new ExpectedMarkets(model.spec, model.problem, result).predicted.prices,
      expected.expected_prices_first5,
      tolerance.relative,
    );
    const { sigma, pi } = expected.step_4_first_row;
    const firstRow = optimalColumns(first, {})[0].map(([, values]) => values[0]);
    expectClose(firstRow, [...Object.values(sigma), ...Object.values(pi)], tolerance.relative);
    const fit = await first.withOptimalInstruments();
    expect([fit.converged, fit.sizes.moments]).toEqual([true, 14]);
    expectReference(fit, expected, tolerance.relative);
  }, 60_000);
});
