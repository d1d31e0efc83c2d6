import { describe, expect, test } from '@jest/globals';
import { inverse, Matrix } from 'ml-matrix';
import { withDynamicProgram } from '../../dist/dynamic/program.js';
import { readDynamicData } from '../../dist/dynamic/read-panel.js';
import { plannedSearch } from '../../dist/dynamic/searcher.js';
import { estimateDynamic, simulateDynamic } from '../../dist/index.js';
import { differences } from '../support/differences.js';
import { expectClose } from '../support/reference.js';
import { plainLikelihood } from './plain.js';

const fitOf = (spec, more = {}) => estimateDynamic({ ...spec, threads: 1, ...more });
const withColumns = (spec, columns) => ({ ...spec, products: { ...spec.products, ...columns } });
const small = simulateDynamic({ markets: 6, periods: 20, seed: 3 });

function expectRecovered(fit, truth) {
  expect([fit.status, fit.converged, fit.warnings]).toEqual(['optimal', true, []]);
  expect(Object.keys(fit.estimates)).toEqual(Object.keys(truth));
  for (const name of Object.keys(truth))
    expect(Math.abs(fit.estimates[name] - truth[name]) / fit.standardErrors[name]).toBeLessThan(3.5);
}

test.each([{ discount: 0.96 }, { discount: 0.99 }, { types: 2, order: 5, markets: 12, periods: 20, seed: 1 }])(
  'MPEC and NFP recover the parameters, and agree: %j',
  async (design) => {
    const { spec, truth } = simulateDynamic(design);
    const [mpec, nfp] = [await fitOf(spec), await fitOf(spec, { method: 'nfp', solver: 'builtin' })];
    expectRecovered(mpec, truth);
    expectClose(nfp, { estimates: mpec.estimates, standardErrors: mpec.standardErrors }, 1e-6);
    expect(Math.max(mpec.checks.shareResidual, mpec.checks.bellmanResidual)).toBeLessThan(1e-12);
    expect(mpec.standardErrors['alpha[1]']).toBeLessThan(design.types ? 0.15 : 0.03);
  },
);

test("the design's truth is the published twelve", () => {
  expect(Object.values(small.truth)).toEqual([4, 3, 1, 0.2, 0.2, 0.8, 0, 0, 0.8, 1, 0.5, 0.866]);
});

describe('against a plain version of the likelihood', () => {
  test.each([{ types: 1 }, { types: 2 }])('its value, ξ and the elasticity: %j', async ({ types }) => {
    const { spec } = simulateDynamic({ markets: 8, periods: 12, discount: 0.8, order: 2, types, seed: 1 });
    const fit = await fitOf(spec, { solver: 'builtin' });
    const { logLikelihood, xi, elasticity } = plainLikelihood(fit.estimates, spec, fit.priceRange);
    expect(fit.converged).toBe(true);
    expectClose(fit, { logLikelihood, xi, meanOwnElasticity: elasticity }, 1e-7);
  });

  test('its maximum, and the inverse of its curvature', async () => {
    const { spec } = simulateDynamic({ markets: 4, periods: 15, products: 1, discount: 0.7, order: 3 });
    const fit = await fitOf(spec);
    const [names, at] = [Object.keys(fit.estimates), Object.values(fit.estimates)];
    const value = (x) => [
      plainLikelihood(Object.fromEntries(names.map((name, i) => [name, x[i]])), spec, fit.priceRange).logLikelihood,
    ];
    const gradient = (x) => differences(value, x, 5e-4).flat();
    expect(Math.max(...gradient(at).map(Math.abs))).toBeLessThan(1e-3);
    const covariance = inverse(new Matrix(differences(gradient, at, 5e-4)).neg());
    expectClose(fit.covariance.matrix, covariance.to2DArray(), 1e-3);
  });
});

test('with no foresight and one product, α is the IV estimate with last period’s price as the instrument', async () => {
  const { spec } = simulateDynamic({ products: 1, discount: 0, markets: 5, periods: 30 });
  const { prices, shares, periods } = spec.products;
  const rows = [...periods.keys()].filter((row) => periods[row] > 1);
  const mean = (f) => rows.reduce((sum, row) => sum + f(row), 0) / rows.length;
  const withLag = (f) => mean((row) => f(row) * prices[row - 1]) - mean(f) * mean((row) => prices[row - 1]);
  const [odds, price] = [(row) => Math.log(shares[row] / (1 - shares[row])), (row) => prices[row]];
  const alpha = -withLag(odds) / withLag(price);
  const expected = { 'alpha[1]': alpha, 'beta[1]': mean(odds) + alpha * mean(price) };
  expectClose((await fitOf(spec)).estimates, expected, 1e-8);
});

describe('the same data in another form give the same estimates', () => {
  test('prices in cents, far from zero', async () => {
    const fit = await fitOf(small.spec);
    const moved = await fitOf(
      withColumns(small.spec, { prices: small.spec.products.prices.map((p) => 1e6 + 100 * p) }),
    );
    for (const [name, unit] of Object.entries({ 'alpha[1]': 100, 'R[1,2]': 1, a: 1, b: 0.01, c: 0.01 })) {
      const inUnits = [moved.estimates[name] * unit, moved.standardErrors[name] * unit];
      expectClose(inUnits, [fit.estimates[name], fit.standardErrors[name]], 1e-6);
    }
    expectClose(moved.estimates['beta[1]'], fit.estimates['beta[1]'] + 1e4 * fit.estimates['alpha[1]'], 1e-8);
    expectClose(moved.logLikelihood, fit.logLikelihood - 6 * 19 * 2 * Math.log(100), 1e-9);
  });

  test('rows in reverse, plain names for columns, text for ids, and periods that begin anywhere', async () => {
    const { market_ids: markets, periods, product_ids: ids, prices, shares } = small.spec.products;
    const rows = Array.from(prices, (price, row) => ({
      Market: `city ${markets[row]}`,
      quarter: periods[row] - 7 * markets[row],
      product: ['', 'phone', 'tablet'][ids[row]],
      price,
      share: shares[row],
    })).reverse();
    const fit = await fitOf(small.spec);
    const other = await fitOf(small.spec, { products: rows, columns: { quarter: 'periods' } });
    expect(Object.keys(other.estimates)).toContain('R[phone,tablet]');
    expectClose(Object.values(other.estimates), Object.values(fit.estimates), 1e-7);
    expectClose(other.xi, [...fit.xi].reverse(), 1e-6);
  });

  test("shares of the first period's consumers, which are noticed if the spec is silent", async () => {
    const { spec } = simulateDynamic({ markets: 12, periods: 8 });
    const { shares, periods } = spec.products;
    let [left, logJacobian] = [1, 0];
    const initial = shares.map((share, row) => {
      if (row % 2 === 0) left = periods[row] === 1 ? 1 : left * (1 - shares[row - 2] - shares[row - 1]);
      logJacobian += Math.log(left);
      return share * left;
    });
    const [fit, table] = [await fitOf(spec), withColumns(spec, { shares: initial })];
    const expected = { estimates: fit.estimates, logLikelihood: fit.logLikelihood - logJacobian };
    expectClose(await fitOf(table, { sharesOf: 'initial' }), expected, 1e-7);
    expect((await fitOf(table, { sharesOf: undefined })).warnings.join()).toMatch(/Set sharesOf/);
  });
});

test('markets may differ in length', async () => {
  const { spec, truth } = simulateDynamic({ types: 2, products: 1, order: 8, markets: 40, periods: 30 });
  const kept = (_, row) => spec.products.periods[row] <= 2 + (spec.products.market_ids[row] % 29);
  const products = Object.fromEntries(Object.entries(spec.products).map(([name, cells]) => [name, cells.filter(kept)]));
  expectRecovered(await fitOf(spec, { products }), truth);
});

test('many starts give the same bits on one thread and two, and are counted', async () => {
  const [one, two] = [await fitOf(small.spec, { starts: 4 }), await fitOf(small.spec, { starts: 4, threads: 2 })];
  expect({ ...two.toJSON(), seconds: 0 }).toEqual({ ...one.toJSON(), seconds: 0 });
  expect(one.optima.map(({ count }) => count)).toEqual([4]);
});

test('a wild step does not leave NFP at a false root of the Bellman equation', async () => {
  const fit = await fitOf(simulateDynamic().spec, { method: 'nfp', starts: 5 });
  expect(fit.optima.map(({ count }) => count)).toEqual([5]);
});

test('the shift that is predicted for a finer value function is the one that it gives', async () => {
  const { spec } = simulateDynamic({ markets: 30, periods: 30, products: 1, order: 10, quadrature: 5 });
  const [coarse, fine] = [
    await fitOf(spec, { order: 2, quadrature: 2 }),
    await fitOf(spec, { order: 4, quadrature: 3 }),
  ];
  const moves = Object.entries(coarse.estimates).map(
    ([name, value]) => (fine.estimates[name] - value) / coarse.standardErrors[name],
  );
  expectClose(coarse.checks.approximationShift, Math.max(...moves.map(Math.abs)), 0.25);
  expect((await fitOf(spec, { order: 1 })).warnings.join()).toMatch(/Raise order and quadrature/);
  expect(fine.checks.bellmanResidualBetweenNodes).toBeLessThan(coarse.checks.bellmanResidualBetweenNodes / 3);
});

describe('prices that are still falling when the data end', () => {
  const parameters = { 'beta[1]': 6, 'alpha[1]': 0.008, 'rho0[1]': 10, 'R[1,1]': 0.95, a: 0.5, b: 10, c: 20 };
  const design = { markets: 100, periods: 6, products: 1, discount: 0.98, openingPrice: 1500, parameters };
  const { spec, truth } = simulateDynamic({ ...design, order: 16, seed: 1 });

  test('are followed to where consumers will buy, as on a far wider range', async () => {
    const [fit, wide] = [
      await fitOf(spec, { order: 4 }),
      await fitOf(spec, { order: 30, priceRange: { 1: [-1000, 2500] } }),
    ];
    expectRecovered(fit, truth);
    expect(Math.min(...spec.products.prices)).toBeGreaterThan(900);
    expect(fit.priceRange[1][0]).toBeLessThan(200);
    expect(Math.abs(fit.estimates['beta[1]'] - wide.estimates['beta[1]'])).toBeLessThan(
      0.1 * wide.standardErrors['beta[1]'],
    );
  });

  test('draw a warning on a range that holds only the data, however high the order', async () => {
    const fit = await fitOf(spec, { order: 10, priceRange: { 1: [1200, 1300] } });
    expectClose(fit.priceRange[1], [Math.min(...spec.products.prices), Math.max(...spec.products.prices)], 1e-12);
    expect(fit.warnings.join()).toMatch(/Also set priceRange to \{"1":\[/);
  });
});

test('shares are inverted where utility and the value of waiting are large, and nearly cancel', async () => {
  const { spec } = simulateDynamic({
    markets: 4,
    periods: 12,
    products: 1,
    discount: 0.99999,
    parameters: { 'beta[1]': 3000 },
  });
  const fit = await fitOf(spec, { start: { 'beta[1]': 3000 }, solverOptions: { maxIterations: 0 } });
  expect([fit.status, fit.warnings]).toEqual(['iteration-limit', []]);
});

test('a search that ends where the equations have no solution is an outcome, and not an error', () => {
  const { problem } = readDynamicData(small.spec);
  const { outcome } = withDynamicProgram(problem, (model) => {
    const first = model.parameters.searched(Float64Array.from(Object.values(small.truth)));
    const solver = () => ({ status: 'stalled', x: first.map(() => 1e6), iterations: 1 });
    return {
      outcome: plannedSearch(model, { method: 'nfp', starts: [first], solverOptions: {} }, solver)(0, () => true),
    };
  });
  expect(outcome).toMatchObject({ status: 'stalled', failure: expect.stringContaining('Bellman') });
});

test('a mistyped price is named', async () => {
  const prices = small.spec.products.prices.with(2 * 27 + 1, 500);
  const fit = await fitOf(withColumns(small.spec, { prices }), { solverOptions: { maxIterations: 1 } });
  expect(fit.warnings[0]).toMatch(/product "2" in market "2", period 8, is \d+ standard deviations/);
});

describe('a run that gives no estimates says so', () => {
  test.each([
    ['iteration-limit', { solverOptions: { maxIterations: 1 } }],
    ['stopped', { starts: 3, onIteration: ({ iteration }) => iteration < 1 }],
    [
      'unverified',
      { method: 'nfp', start: { 'alpha[1]': 2 }, solverOptions: { tolerance: 1e6, ipopt: { dual_inf_tol: 1e6 } } },
    ],
    ['infeasible', { start: { 'R[1,1]': 1e6, 'alpha[1]': 1e3 } }],
  ])('%s', async (status, settings) => {
    const fit = await fitOf(small.spec, settings);
    expect([fit.converged, fit.status, fit.optima]).toEqual([false, status, []]);
    expect(fit.toJSON().standardErrors['alpha[1]']).toBeNull();
    expect(fit.summary()).toContain(`NOT CONVERGED (${status})`);
  });

  test.each([2, 6])('two types that meet give no standard errors: seed %d', async (seed) => {
    const { spec } = simulateDynamic({ markets: 6, periods: 20, products: 1, seed });
    const fit = await fitOf(spec, { types: 2, method: 'nfp' });
    expectClose(fit.estimates['alpha[1]'], fit.estimates['alpha[2]'], 1e-3);
    expect(Object.values(fit.standardErrors).every(Number.isNaN)).toBe(true);
    expect(fit.warnings.join()).toMatch(/try fewer types/);
  });
});

test('demand that rises with price, and prices that do not settle, are warned of', async () => {
  const parameters = { 'alpha[1]': -0.2, 'R[1,1]': 1.01, 'rho0[1]': 0, b: 0.05, c: 0.1 };
  const { spec } = simulateDynamic({ products: 1, discount: 0.5, parameters });
  expect((await fitOf(spec)).warnings.join()).toMatch(/alpha is not positive.*not stationary/);
});
