import { describe, expect, test } from '@jest/globals';
import { estimate } from '../../src/index.js';
import { equilibriumEconomy, supplyModels } from '../support/equilibrium.js';
import { expectClose } from '../support/reference.js';

const sizes = Array.from({ length: 12 }, (_, market) => [4 + (market % 3), 12]);
const column = (rows, name) => rows.map((row) => row[name]);
const first = { market_ids: 0, product_ids: 0 };
const isFirst = (row) => row.market_ids === 0 && row.product_ids === 0;

/** A fit at the truth's θ, on rows that are not grouped by market. */
async function evaluated(model, changes = {}) {
  const { spec, truth } = equilibriumEconomy(model, sizes, 0.05);
  const products = spec.products.toSorted((a, b) => a.product_ids - b.product_ids);
  const { sigma, pi, rho, beta } = truth;
  const priced = Object.fromEntries(Object.entries(beta).filter(([label]) => label.includes('prices')));
  return { products, fit: await estimate({ ...spec, products, sigma, pi, rho, beta: priced, steps: 0, ...changes }) };
}

describe.each(Object.keys(supplyModels))('with %s', (model) => {
  const made = evaluated(model);
  const ofFirst = (rows) => rows.filter(({ market, product }) => market === '0' && product === '0');
  const slopes = (fit, change, name) => {
    const [up, down] = [1e-5, -1e-5].map((h) => fit.counterfactual({ markets: [0], ...change(h) }).products);
    return up.map((row, j) => (row[name] - down[j][name]) / 2e-5);
  };

  test('no change reproduces the data, in its order', async () => {
    const { fit, products } = await made;
    for (const changes of [{}, { products }, { products: products.toReversed() }, { prices: 'approximate' }]) {
      const result = fit.counterfactual(changes);
      expect(result.converged).toBe(true);
      expectClose(column(result.products, 'priceAfter'), column(products, 'prices'), 1e-10);
      expectClose(column(result.products, 'shareAfter'), column(products, 'shares'), 1e-10);
    }
    expect(column(fit.markups(), 'market')).toEqual(column(products, 'market_ids').map(String));
  });

  test('elasticities, diversion and pass-through agree with finite differences', async () => {
    const { fit, products } = await made;
    const markets = [0];
    const inFirst = (rows) =>
      column(
        rows.filter(({ other }) => other === '0'),
        'value',
      );
    const shares = column(
      products.filter((row) => row.market_ids === 0),
      'shares',
    );
    const moved = (name) => (h) => ({
      prices: 'hold',
      products: products.map((row) => (isFirst(row) ? { ...row, [name]: row[name] * (1 + h) } : row)),
    });
    for (const of of ['prices', 'x']) {
      const expected = slopes(fit, moved(of), 'shareAfter').map((slope, j) => slope / shares[j]);
      expectClose(inFirst(fit.elasticities({ markets, of })), expected, 1e-6);
    }
    const [own, ...cross] = slopes(fit, moved('prices'), 'shareAfter');
    expectClose(
      column(ofFirst(fit.diversion()), 'value').slice(1),
      cross.map((slope) => -slope / own),
      1e-6,
    );
    const dearer = (h) => ({
      prices: 'hold',
      products: products.map((row) => ({ ...row, prices: row.prices * (1 + h) })),
    });
    const total = (values) => values.reduce((sum, value) => sum + value);
    expectClose(fit.aggregateElasticities()[0].value, total(slopes(fit, dearer, 'shareAfter')) / total(shares), 1e-6);
    const costlier = (add) => ({ costs: [{ where: first, add }] });
    expectClose(inFirst(fit.passThrough({ markets })), slopes(fit, costlier, 'priceAfter'), 1e-5);
    expectClose(total(ofFirst(fit.probabilities()).map(({ weight, value }) => weight * value)), shares[0], 1e-10);
  });

  test('long-run diversion is removal at the old prices', async () => {
    const { fit } = await made;
    const [removed, ...others] = fit
      .counterfactual({ markets: [0], remove: [{ product_ids: 1 }], prices: 'hold' })
      .products.toSorted((a, b) => a.shareAfter - b.shareAfter || 0);
    const rows = fit.diversion({ markets: [0], longRun: true }).filter(({ product }) => product === '1');
    for (const { product, shareBefore, shareAfter } of others)
      expectClose(
        rows.find(({ other }) => other === product).value,
        (shareAfter - shareBefore) / removed.shareBefore,
        1e-9,
      );
  });

  test('a tax moves prices as the equivalent cost does', async () => {
    const { fit } = await made;
    const taxed = fit.counterfactual({ taxes: [{ unit: 0.1, rate: 0.2 }], merge: { 1: 0 } });
    const costly = fit.counterfactual({ costs: [{ add: 0.1, rate: 0.2 }], merge: { 1: 0 } });
    expectClose(column(taxed.products, 'priceAfter'), column(costly.products, 'priceAfter'), 1e-10);
    expectClose(1.2 * taxed.markets[0].profitAfter, costly.markets[0].profitAfter, 1e-10);
  });

  test('a nest, a market or everything can be removed', async () => {
    const { fit, products } = await made;
    const result = fit.counterfactual({ remove: [{ nesting_ids: 1 }, { market_ids: 3 }] });
    expect(result.converged).toBe(true);
    expect(result.markets[3]).toMatchObject({
      status: 'empty',
      shareAfter: 0,
      consumerSurplusAfter: 0,
      hhiAfter: null,
    });
    const listed = fit.counterfactual({
      products: products.filter((row) => row.nesting_ids !== 1 && row.market_ids !== 3),
    });
    expectClose(column(listed.products, 'shareAfter'), column(result.products, 'shareAfter'), 1e-10);
    expect(listed.warnings[0]).toMatch(/must list every product.*removes \d+ of 60 products/);
    expect(fit.counterfactual({ remove: [{ firm_ids: [0, 1] }] }).meanPriceChange).toBeNull();
  });
});

describe('with absorbed effects', () => {
  const made = evaluated('linear costs', {
    linear: '0 + x + prices',
    absorb: ['product_ids', 'market_ids'],
    instruments: [0, 1, 2, 3, 4, 5].map((m) => `demand_instruments${m}`),
  });

  test('a new product like one that it replaces changes nothing', async () => {
    const { fit, products } = await made;
    const replaced = products.map((row) => (isFirst(row) ? { market_ids: 0, product_ids: 'new', like: 0 } : row));
    const { products: rows } = fit.counterfactual({ products: replaced });
    expect(rows[0]).toMatchObject({ priceAfter: null, shareAfter: 0 });
    expectClose(rows.at(-1), { priceAfter: products[0].prices, shareAfter: products[0].shares }, 1e-10);
  });

  test('a known product enters a market with its effects, and the ξ and cost given', async () => {
    const { fit, products } = await made;
    const [like, own] = [{ like: 0 }, { xi: fit.xi[0] }].map((how) => {
      const entrant = { ...products[0], product_ids: 5, xi: null, marginal_costs: 0.7, ...how };
      return fit.counterfactual({ products: [...products, entrant] }).products.at(-1);
    });
    expectClose(own, { costAfter: 0.7, shareAfter: like.shareAfter }, 1e-9);
  });

  test('an edited cost shifter moves the cost', async () => {
    const { fit, products } = await made;
    const [row] = fit.counterfactual({ products: products.with(0, { ...first, cost: products[0].cost + 1 }) }).products;
    expectClose(row.costAfter - row.costBefore, fit.gamma.cost, 1e-10);
  });

  test('held firms keep their prices, and upward pricing pressure is the diverted margin', async () => {
    const { fit } = await made;
    const { products } = fit.counterfactual({ costs: [{ add: 0.1 }], holdFirms: [1] });
    for (const row of products) expect(row.priceAfter === row.priceBefore).toBe(row.firm === '1');
    const margin = (id) =>
      products
        .filter((row) => row.market === '0' && row.product === id)
        .map((row) => row.priceBefore - row.costBefore)[0];
    const [, toOne, , toThree] = column(fit.diversion(), 'value');
    expectClose(
      fit.upwardPricingPressure({ merge: { 1: 0 } })[0].value,
      toOne * margin('1') + toThree * margin('3'),
      1e-10,
    );
  });

  test.each([
    [{ merge: { 7: 0 } }, 'no firm "7"'],
    [{ merge: { 0: 1, 1: 0 } }, 'into itself'],
    [{ markets: ['nowhere'] }, 'no market "nowhere"'],
    [{ remove: [{ product_ids: 99 }] }, '"99"'],
    [{ holdFirms: [9] }, 'no firm "9"'],
    [{ merger: {} }, 'Did you mean "merge"'],
    [{ taxes: [{ rate: -1 }] }, '100%'],
    [{ products: [first, first] }, 'already in market'],
    [{ products: [{ market_ids: 99, product_ids: 0 }] }, 'no market "99"'],
    [{ products: [{ market_ids: 0, product_ids: 'new' }] }, 'missing'],
  ])('refuses %j', async (changes, message) => {
    const { fit } = await made;
    expect(() => fit.counterfactual(changes)).toThrow(message);
  });
});

test('names the markets that have no equilibrium, and gives no prices for them', async () => {
  const { fit } = await evaluated('linear costs', { sigma: { 'x,x': 0.8, 'prices,prices': 1.5 } });
  const { converged, meanPriceChange, markets, products, warnings } = fit.counterfactual({ merge: { 1: 0 } });
  expect([converged, meanPriceChange]).toEqual([false, null]);
  const { market } = markets.find(({ status }) => status === 'not-converged');
  expect(products.find((row) => row.market === market).priceAfter).toBeNull();
  expect(warnings.join()).toMatch(new RegExp(`No prices were found.*"${market}".*slopes upward`));
});

describe('a monopolist, whose consumers differ in their dislike of price', () => {
  // In the market `bent` a tenth of them care fifty times as much as the rest, which makes demand very convex.
  const dislikes = { bent: [0.1, 5], plain: [1, 1], other: [2, 3] };
  const products = Object.keys(dislikes).map((market_ids, z) => ({
    market_ids,
    firm_ids: 0,
    shares: 0.1,
    prices: 0.1,
    z,
  }));
  const made = estimate({
    products,
    agents: Object.entries(dislikes).flatMap(([market_ids, pair]) =>
      pair.map((dislike, i) => ({ market_ids, weights: [0.9, 0.1][i], dislike })),
    ),
    linear: '1',
    random: '0 + prices',
    demographics: '0 + dislike',
    sigma: [[0]],
    pi: [[-1]],
    instruments: ['z'],
    steps: 0,
  });

  test('is in no equilibrium at a minimum of its profit', async () => {
    const fit = await made;
    const { converged, meanPriceChange, markets, warnings } = fit.counterfactual();
    expect(column(markets, 'status')).toEqual(['not-a-maximum', 'equilibrium', 'equilibrium']);
    expect([converged, meanPriceChange]).toEqual([false, null]);
    expect(warnings.join()).toContain('second-order conditions fail, in 1 market: "bent"');
    for (const prices of [0.09, 0.11]) {
      const moved = fit.counterfactual({ products: products.map((row) => ({ ...row, prices })), prices: 'hold' });
      expect(moved.markets.map((row) => row.profitAfter > row.profitBefore)).toEqual([true, false, false]);
    }
  });

  test('is named where a tax makes its share vanish', async () => {
    const fit = await made;
    const taxed = (unit) => fit.counterfactual({ markets: ['plain'], taxes: [{ unit }] });
    const { converged, products: rows, warnings } = taxed(25);
    expect(converged).toBe(true);
    expect(rows[0].shareAfter).toBeLessThan(1e-9);
    expect(warnings).toContain('The share vanishes, to below 1e-9, for 1 of 1 product: "2" in "plain".');
    expect(taxed(10).warnings.join()).not.toContain('vanishes');
  });
});

test('demographics by product follow the products', async () => {
  const { spec } = equilibriumEconomy('linear costs', sizes, 0.05);
  const agents = spec.agents.map((agent, agent_ids) => ({ ...agent, agent_ids }));
  const agentProducts = spec.products.flatMap(({ market_ids, product_ids }) =>
    agents
      .filter((agent) => agent.market_ids === market_ids)
      .map(({ agent_ids }) => ({
        market_ids,
        product_ids,
        agent_ids,
        distance: Math.sin(agent_ids * (1 + product_ids)),
      })),
  );
  const { products } = spec;
  const fit = await estimate({
    ...spec,
    agents,
    agentProducts,
    demographics: '0 + distance',
    pi: { 'x,distance': 1 },
    beta: { prices: -2 },
    steps: 0,
  });
  const moved = [...products.slice(1), { market_ids: 0, product_ids: 'new', like: 0 }];
  const rows = fit.counterfactual({ products: moved, prices: 'hold' }).products;
  expectClose(column(rows, 'shareAfter').slice(1), [...column(products, 'shares').slice(1), products[0].shares], 1e-10);
  expect(() => fit.counterfactual({ products: [{ ...products[0], product_ids: 'new' }] })).toThrow('"like"');
});

test('a fit that did not converge gives no figures', async () => {
  const { fit } = await evaluated('linear costs', { steps: 1, solverOptions: { maxIterations: 0 } });
  expect(() => fit.elasticities()).toThrow('did not converge');
});

describe('the bootstrap', () => {
  const { products } = equilibriumEconomy('linear costs', sizes, 0.05).spec;
  const logit = { products, linear: '1 + x + prices' };

  test("gives the logit's own elasticity the interval of its price coefficient", async () => {
    const fit = await estimate(logit);
    const { rows, failed } = fit.bootstrap({ elasticities: { own: true, markets: [0] } }, { draws: 2000, level: 0.9 });
    const scale = products[0].prices * (1 - products[0].shares);
    const [value, error] = [fit.beta.prices * scale, fit.standardErrors.beta.prices * scale];
    expect(failed).toBe(0);
    expectClose(
      [rows[0].standardError / error, (rows[0].upper - value) / error, (value - rows[0].lower) / error],
      [1, 1.645, 1.645],
      0.08,
    );
  });

  test('keeps to the bounds, and depends on the seed alone', async () => {
    const { beta } = await estimate({ ...logit, steps: 1 });
    const fit = await estimate({ ...logit, steps: 1, bounds: { beta: { prices: [null, beta.prices + 1e-3] } } });
    const run = (markets, seed) => fit.bootstrap({ counterfactual: { merge: { 1: 0 }, markets } }, { draws: 30, seed });
    const pick = ({ rows }) => rows.find((row) => row.market === '2' && row.figure === 'priceChange');
    expect(run([2], 1).clipped).toBeGreaterThan(5);
    expect(pick(run([2], 1))).toEqual(pick(run(undefined, 1)));
    expect(pick(run([2], 2))).not.toEqual(pick(run([2], 1)));
  });

  test('inverts the shares at each draw, so that no change is no change', async () => {
    const { fit } = await evaluated('nests and profit weights');
    const { rows } = fit.bootstrap({ counterfactual: {} }, { draws: 10 });
    expectClose(rows[0], { lower: 0, upper: 0 }, 1e-7);
    expect(fit.bootstrap('markups', { draws: 10 }).rows[0].standardError).toBeGreaterThan(0);
  });
});
