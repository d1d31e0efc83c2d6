import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { openSession } from '../../src/estimation/session.js';
import { estimate, loadFit, saveFit } from '../../src/index.js';
import { buildRule } from '../../src/integration/rules.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { checkFits } from '../../src/model/fits.js';
import { CONSUMER_ESTIMATORS } from '../../src/model/spec.js';
import { consumerEconomy } from '../support/consumers.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { expectClose } from '../support/reference.js';
import { smallModel, toCsv } from '../support/small-model.js';

const small = smallModel();
const sampled = consumerEconomy({ markets: 5, population: 1500, sample: (t) => (t === 2 ? 0 : 200), agents: 8 });
const folder = mkdtempSync(join(tmpdir(), 'blp-'));
afterAll(() => rmSync(folder, { recursive: true }));

const numbers = (fit) => [fit.objective, fit.beta, fit.sigma, fit.pi, fit.standardErrors, fit.delta];

async function watched(spec) {
  const heard = [];
  return { fit: await estimate({ ...spec, onInnerIteration: (progress) => heard.push(progress) }), heard };
}

describe('onInnerIteration', () => {
  test.each(['newton', 'squarem', 'contraction'])('follows %s to the end, and changes nothing', async (innerLoop) => {
    const spec = { ...small, innerLoop, steps: 0 };
    const { fit, heard } = await watched(spec);
    expect(numbers(fit)).toEqual(numbers(await estimate(spec)));
    const ends = heard.filter((_, k) => !heard[k + 1]?.iteration);
    expect(ends.map(({ market }) => market)).toEqual(ends.map((_, k) => `m${k % 40}`));
    expect(Math.max(...ends.map(({ residual }) => residual))).toBeLessThan(1e-11);
    expect(heard[0].residual).toBeGreaterThan(1e-3);
    expect(heard.every(({ iteration }, k) => iteration === 0 || iteration === heard[k - 1].iteration + 1)).toBe(true);
    if (innerLoop === 'contraction') expect(Math.max(...ends.map(({ iteration }) => iteration))).toBeGreaterThan(64);
  });

  test('hears of every start, the same on any number of threads', async () => {
    const spec = { ...small, agents: undefined, integration: { rule: 'halton', size: 1500 }, starts: 3, steps: 1 };
    const [one, four] = [await watched({ ...spec, threads: 1 }), await watched({ ...spec, threads: 4 })];
    expect(JSON.stringify(four.heard)).toBe(JSON.stringify(one.heard));
  });

  test("hears of the likelihood's Newton steps", async () => {
    const { heard } = await watched({ ...sampled, estimator: 'mdle', steps: 0 });
    const last = heard.slice(-5);
    expect(last.map(({ market }) => market)).toEqual(['0', '1', '2', '3', '4']);
    expect(last.every(({ iteration, residual }) => iteration === last[0].iteration && residual < 1e-10)).toBe(true);
  });

  test('its errors reach the caller, and a saved fit drops it', async () => {
    let calls = 0;
    const onInnerIteration = () => {
      if (++calls === 600) throw new Error('mine');
    };
    await expect(estimate({ ...small, method: 'nfp', onInnerIteration })).rejects.toThrow('mine');
    const { fit } = await watched({ ...small, memory: 'recompute' });
    await saveFit(fit, join(folder, 'fit.json'));
    expect((await loadFit(join(folder, 'fit.json'))).markups).toBeDefined();
  });
});

describe('interactions', () => {
  const value = ({ product, demographics }) => product.x * demographics.income;
  const fill = (values, { products, people, demographics }) =>
    products.forEach(({ x }, j) =>
      values.set(
        demographics.income.map((income) => x * income),
        j * people,
      ),
    );
  const base = { ...small, demographics: '0 + income' };
  const own = { ...base, interactions: { own: { value } }, pi: { own: 0.1 } };

  function expectSame(fit, ordinary) {
    const renamed = ({ beta, sigma, pi }) => ({ beta, sigma, pi: { ...pi, 'x,income': pi.own } });
    const { beta, sigma, pi, standardErrors } = ordinary;
    expect([fit.status, ordinary.status]).toEqual(['optimal', 'optimal']);
    expectClose(renamed(fit), { beta, sigma, pi }, 1e-6);
    if (ordinary.estimator !== 'share-constraint') expectClose(renamed(fit.standardErrors), standardErrors, 1e-5);
  }

  test.each([{ value }, { fill }])('income × x is the ordinary entry of pi in GMM, and after it', async (given) => {
    const fit = await estimate({ ...own, interactions: { own: given } });
    const ordinary = await estimate({ ...base, pi: { 'x,income': 0.1 } });
    expectSame(fit, ordinary);
    const figures = (from) => [...from.elasticities(), ...from.consumerSurplus()].map((row) => row.value);
    expectClose(figures(fit), figures(ordinary), 1e-6);
    const changes = { remove: [{ product_ids: 'p0' }], prices: 'hold' };
    const after = (from) =>
      from
        .counterfactual(changes)
        .products.map((row) => JSON.stringify(row, (_, v) => (typeof v === 'number' ? +v.toFixed(5) : v)));
    expect(after(fit)).toEqual(after(ordinary));
  });

  test.each(CONSUMER_ESTIMATORS)('and in %s', async (estimator) => {
    const pi = { 'prices,income': 0, own: 0 };
    // Mixed logit needs a sample in each market.
    const products = sampled.products.filter(({ market_ids }) => estimator !== 'mixed-logit' || market_ids !== 2);
    const spec = { ...sampled, products, estimator };
    expectSame(await estimate({ ...spec, pi, interactions: { own: { fill } } }), await estimate(spec));
  });

  test('they need no random formula, and take bounds', async () => {
    const alone = { ...own, random: undefined, sigma: undefined };
    expectSame(await estimate(alone), await estimate({ ...base, sigma: {}, pi: { 'x,income': 0.1 } }));
    expect(buildProblem({ ...alone, bounds: { pi: { own: [0, 2] } } }).tastes).toMatchObject([{ lower: 0, upper: 2 }]);
  });

  test('a bad value is refused by place', async () => {
    const bad = (pair) => (pair.market === 'm3' && pair.productId === 'p1' ? Infinity : 1);
    await expect(estimate({ ...own, interactions: { own: { value: bad } } })).rejects.toThrow(
      /"own" is Infinity in market "m3", for product "p1" and the agent at index 0, income = /,
    );
    const agentsOnly = (values, { people }) => people !== 200 && values.fill(1);
    await expect(
      estimate({ ...sampled, estimator: 'mdle', interactions: { own: { fill: agentsOnly } } }),
    ).rejects.toThrow(/"own" is NaN in market "0", for product "p0" and the consumer in consumers.*row 1/);
    await expect(estimate({ ...own, interactions: { own: { value, fill } } })).rejects.toThrow('either value or fill');
  });

  test('what would vary a column that they read is refused, as is saving', async () => {
    const priced = { ...own, steps: 0, interactions: { own: { value: (pair) => pair.product.prices * value(pair) } } };
    const fit = await estimate(priced);
    expect(() => fit.elasticities()).toThrow(/"prices", which a function under interactions reads/);
    expect(() => fit.elasticities({ of: 'x' })).toThrow(/"x", which a function/);
    expect(() => fit.consumerSurplus()).toThrow(/interactions/);
    expect(() => fit.counterfactual({ products: small.products })).toThrow(/interactions/);
    await expect(estimate({ ...priced, optimalInstruments: {} })).rejects.toThrow(/optimal instruments.*interactions/);
    const products = small.products.map((row) => ({ ...row, firm_ids: row.product_ids }));
    await expect(estimate({ ...priced, products, costs: '1 + cost' })).rejects.toThrow(/A supply side.*interactions/);
    await expect(saveFit(fit, join(folder, 'no.json'))).rejects.toThrow('"spec.interactions.own.value" is a function');
  });
});

describe('integrators', () => {
  const hermite = (size, dimensions) => buildRule('product', size, dimensions, 0, '');
  const bare = { ...small, agents: undefined };

  test('a rule built once is the built-in one', async () => {
    const fit = await estimate({ ...bare, integration: { once: (dimensions) => hermite(5, dimensions) } });
    expect(numbers(fit)).toEqual(numbers(await estimate({ ...bare, integration: { rule: 'product', size: 5 } })));
    await expect(saveFit(fit, join(folder, 'no.json'))).rejects.toThrow('"spec.integration.once" is a function');
  });

  test('each market has its own rule, which the fit keeps', async () => {
    const calls = [];
    const forMarket = (...given) => (calls.push(given), hermite(given[1] === 'm1' ? 2 : 3, 1));
    const spec = { ...bare, integration: { once: () => 'shared', forMarket } };
    (await estimate(spec)).elasticities();
    expect([calls.length, calls[1]]).toEqual([40, [1, 'm1', 'shared']]);
    expect(
      buildProblem(spec)
        .markets.slice(0, 3)
        .map(({ agents }) => agents.weights.length),
    ).toEqual([3, 2, 3]);
  });

  test("consumers take their own market's rule", async () => {
    // Mixed logit's likelihood at given θ is a sum over markets.
    const objective = async (markets, consumerIntegration) => {
      const within = (rows) => rows.filter(({ market_ids }) => markets.includes(market_ids));
      const tables = { products: within(sampled.products), consumers: within(sampled.consumers) };
      return (await estimate({ ...sampled, ...tables, estimator: 'mixed-logit', steps: 0, consumerIntegration }))
        .objective;
    };
    const forMarket = (dimensions, market) => hermite(Number(market) < 2 ? 1 : 9, dimensions);
    const parts = [
      await objective([0, 1], { rule: 'product', size: 1 }),
      await objective([3, 4], { rule: 'product', size: 9 }),
    ];
    expect(await objective([0, 1, 3, 4], { forMarket })).toBeCloseTo(parts[0] + parts[1], 7);
  });

  test.each([
    [{ once: () => undefined }, 'integration.once must return {weights, nodes}'],
    [{ once: () => ({ weights: [0.5, 0.5], nodes: [[1], [2]] }) }, 'nodes must be 1 column'],
    [{ forMarket: () => ({ weights: [1], nodes: [[NaN]] }) }, 'in market "m0": nodes[0][0] is NaN'],
    [{ once: () => ({ weights: [1, 1], nodes: [[0, 1]] }) }, 'the weights sum to 2'],
    [{ once: 1 }, '"integration.once" must be a function'],
  ])('a bad rule is refused (%#)', async (integration, message) => {
    await expect(estimate({ ...bare, integration })).rejects.toThrow(message);
  });
});

describe('memory', () => {
  test.each([
    ['gmm', small],
    ['share-constraint', sampled],
  ])('does not change a bit of %s', async (estimator, spec) => {
    const under = async (memory) => numbers(await estimate({ ...spec, estimator, memory }));
    expect(await under('recompute')).toEqual(await under('store'));
  });

  test('governs what is allocated', () => {
    const bytes = (memory, size) => {
      const rule = { weights: new Float64Array(size).fill(1 / size), nodes: [new Float64Array(size).fill(1)] };
      const problem = buildProblem({ ...small, agents: undefined, integration: { once: () => rule }, memory });
      const { model, close } = openSession(problem, { threads: 1 });
      const used = model.program.workspace.arena.mark();
      close();
      return used;
    };
    expect(bytes(undefined, 1000)).toBe(bytes('store', 1000));
    expect(bytes('store', 1000) - bytes('recompute', 1000)).toBeGreaterThan(8 * 1000 * small.products.length);
    expect(bytes('store', 80_000) - bytes(undefined, 80_000)).toBeGreaterThan(2 ** 27);
  });

  test('is refused where it cannot fit, or has no use', async () => {
    const problem = buildProblem(small);
    const agents = { weights: new Float64Array(1e6), traits: [] };
    const large = { ...problem, markets: problem.markets.map((market) => ({ ...market, size: 20, agents })) };
    expect(() => checkFits({ ...large, memory: 'store' }, 'nfp')).toThrow(/about 6.\d GB.*"recompute"/);
    expect(() => checkFits(large, 'nfp')).not.toThrow();
    await expect(estimate({ ...sampled, estimator: 'cler', memory: 'store' })).rejects.toThrow(/not take "?memory/);
  });
});

test.each(['onInnerIteration', 'interactions:', 'forMarket', 'memory:'])('the example of %s runs', (key) => {
  const { products, agents, ...model } = small;
  writeFileSync(join(folder, 'products.csv'), toCsv(products));
  writeFileSync(join(folder, 'agents.csv'), toCsv(agents));
  writeFileSync(
    join(folder, 'spec.json'),
    JSON.stringify({ ...model, products: 'products.csv', agents: 'agents.csv' }),
  );
  const code = codeBlocks('docs/extending.md', 'js').find((block) => block.includes(key));
  const { stdout, stderr } = runExample(code, folder);
  expect([stderr, /\d/.test(stdout), /NaN|undefined|Infinity/.test(stdout)]).toEqual(['', true, false]);
});
