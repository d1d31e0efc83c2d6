import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { estimate, loadFit, readSpec, saveFit } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { withDistances } from '../support/distances.js';
import { economy, mediumSizes } from '../support/economy.js';
import { expectClose } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const data = { ...economy(4, Array(12).fill([6, 8])), steps: 0, threads: 1 };
const distances = withDistances(data);
const supply = { costs: '1 + cost', supplyInstruments: ['x', 'demand_instruments2'], beta: { prices: -6 } };
const numbers = ({ objective, beta, delta, gradient }) => ({ objective, beta, delta: [...delta], gradient });

// PyBLP 1.2.0 on the same data, evaluated at the starting values under the first weights.
const pyblp = JSON.parse(readFileSync('test/model/pyblp-demand.json', 'utf8'));

test.each([
  ['demographics by product', distances],
  ['demographics by product and nests', { ...distances, rho: 0.5 }],
  ['demographics by product and supply', { ...distances, ...supply }],
  ['a logit transform', { ...data, distributions: { x: 'logit' } }],
  ['a rho for each nest', { ...data, rho: [0.3, 0.6, 0.1] }],
])('values and standard errors are those of PyBLP, with %s', async (name, spec) => {
  const fit = await estimate(spec);
  expectClose(fit, pyblp[name], 1e-6);
  expect(fit.checks.shareResidual).toBeLessThan(1e-11);
});

// PyBLP's own δ misses the shares of market 9 here, so all markets are checked against the formula.
test('at rho = 0.99, δ is that of PyBLP and gives the observed shares', async () => {
  const fit = await estimate({ ...data, rho: 0.99 });
  expectClose(fit, pyblp['rho at 0.99'], 1e-9);
  const logSum = (values) => {
    const top = Math.max(...values);
    return top + Math.log(values.reduce((sum, value) => sum + Math.exp(value - top), 0));
  };
  const ratios = data.products.map(() => 0);
  for (const { market_ids, weights, nodes0, nodes1, income } of data.agents) {
    const first = 6 * market_ids;
    const goods = data.products.slice(first, first + 6);
    const v = goods.map(
      ({ x, prices }, j) =>
        fit.delta[first + j] + x * (0.5 * nodes0 + 0.35 * income) + prices * (0.15 * nodes0 + 0.25 * nodes1),
    );
    const nests = [0, 1, 2].map((h) => 0.01 * logSum([v[h] / 0.01, v[h + 3] / 0.01]));
    goods.forEach(({ shares, nesting_ids: h }, j) => {
      ratios[first + j] += (weights * Math.exp((v[j] - nests[h]) / 0.01 + nests[h] - logSum([0, ...nests]))) / shares;
    });
  }
  expectClose(ratios, Array(72).fill(1), 1e-11);
});

describe('demographics by product', () => {
  const drawless = distances.agents.map(({ market_ids, agent_ids, weights, income }) => ({
    market_ids,
    agent_ids,
    weights,
    income,
  }));
  const integrations = [
    { rule: 'product', size: 3 },
    { rule: 'halton', size: 5 },
    { rule: 'halton', size: 8 },
  ];

  test.each(integrations)('follow their agents under %j, in any order of rows', async (integration) => {
    // The same for every product, a column of the long table is an ordinary demographic.
    const incomeOf = new Map(drawless.map((agent) => [`${agent.market_ids} ${agent.agent_ids}`, agent.income]));
    const agentProducts = distances.agentProducts.map((row) => ({
      ...row,
      copy: incomeOf.get(`${row.market_ids} ${row.agent_ids}`),
    }));
    const spec = { ...data, agents: drawless, integration, demographics: '0 + income + I(2 * income)' };
    const plain = await estimate({ ...spec, pi: { 'x,income': 0.3, 'prices,2*income': 0.1 } });
    const long = await estimate({
      ...spec,
      agents: drawless.toReversed(),
      agentProducts: agentProducts.toReversed(),
      demographics: '0 + income + I(2 * copy)',
      pi: { 'x,income': 0.3, 'prices,2*copy': 0.1 },
    });
    expectClose(long, { objective: plain.objective, delta: [...plain.delta] }, 1e-9);
  });

  test('keep markets with identical agents apart, and may be the only traits', async () => {
    const agents = drawless.map(({ market_ids, agent_ids }) => ({ market_ids, agent_ids }));
    const spec = { ...distances, agents, demographics: '0 + distance', sigma: {}, pi: { 'x,distance': 0.5 } };
    const [first, second] = buildProblem(spec).markets.map((market) => market.agents.pairTraits[0]);
    expect([first[8], second[1]]).toEqual([spec.agentProducts[1].distance, spec.agentProducts[48 + 6].distance]);
    const [mpec, nfp] = [await estimate({ ...spec, steps: 1 }), await estimate({ ...spec, steps: 1, method: 'nfp' })];
    expect([mpec.status, nfp.status]).toEqual(['optimal', 'optimal']);
    expectClose(nfp.pi, mpec.pi, 1e-5);
  });

  test('are read from a spec file under other names, and saved with the fit', async () => {
    const rows = distances.agentProducts.map((row) => Object.values(row).join());
    write('long.csv', ['market_ids,person,product_ids,Distance', ...rows].join('\n'));
    const file = { ...distances, agentProducts: 'long.csv', columns: { person: 'agent_ids' } };
    const fit = await estimate(await readSpec(write('spec.json', JSON.stringify(file))));
    expectClose(fit, pyblp['demographics by product'], 1e-6);
    const path = write('fit.json', '');
    await saveFit(fit, path);
    expect((await loadFit(path)).summary()).toBe(fit.summary());
  });

  const { agentProducts: rows, agents } = distances;
  test.each([
    ['a missing key', { agentProducts: rows.toSpliced(50, 1) }, 'no row for market "1", agent "8" and product "2"'],
    ['a repeated key', { agentProducts: [...rows, rows[3]] }, /row 577.*product "3" are already in data row 4/],
    ['a repeated agent', { agents: [...agents, agents[0]] }, /row 97.*agent "0" is already in this market/],
    [
      'a missing value',
      { agentProducts: rows.with(4, { ...rows[4], distance: null }) },
      /agentProducts.*row 5.*distance/,
    ],
    ['no agent ids', { agents: data.agents }, 'no column "agent_ids"'],
    ['no agents', { agents: undefined }, 'agentProducts but no agents'],
    ['a column in both tables', { agents: agents.map((row) => ({ ...row, distance: 1 })) }, /both.*"distance"/],
    ['a transform', { distributions: { prices: 'lognormal' } }, /"prices,distance".*lognormal coefficient/],
    ['the lifted formulation', { formulation: 'lifted' }, /lifted/],
  ])('are refused with %s', async (_, change, message) => {
    await expect(estimate({ ...distances, ...change })).rejects.toThrow(message);
  });
});

test('a negative lognormal on price is a lognormal on its negative', async () => {
  const spec = { ...data, linear: '1 + x' };
  const negative = await estimate({ ...spec, distributions: { prices: 'negative-lognormal' } });
  const positive = await estimate({
    ...spec,
    random: '0 + x + I(-prices)',
    sigma: [
      [0.5, 0],
      [0.15, 0.25],
    ],
    distributions: { 'I(-prices)': 'lognormal' },
  });
  expectClose(positive, { ...numbers(negative), gradient: { pi: negative.gradient.pi } }, 1e-10);
  const { mean, standardDeviation } = negative.transformed.prices;
  expectClose(positive.transformed['-prices'], { mean: -mean, standardDeviation }, 1e-12);
});

test("the implied mean and standard deviation are the lognormal's", async () => {
  const fit = await estimate({
    ...data,
    agents: data.agents.map(({ market_ids, weights }) => ({ market_ids, weights })),
    demographics: '1',
    integration: { rule: 'product', size: 15 },
    sigma: { 'prices,prices': 0.5 },
    pi: { 'prices,1': 0.2 },
    distributions: { prices: 'negative-lognormal' },
  });
  const size = Math.exp(0.2 + 0.125);
  expectClose(fit.transformed.prices, { mean: -size, standardDeviation: size * Math.sqrt(Math.expm1(0.25)) }, 1e-10);
  expect(fit.summary()).toMatch(/^ {2}prices +negative-lognormal +-1\.38403 +0\.7376/m);
});

test('the summary shows rho, gamma, the supply instruments and clipped costs', async () => {
  const fit = await estimate({ ...economy(4, mediumSizes), ...supply, rho: 0.3, costsBounds: [1.4, null], steps: 0 });
  expect(fit.summary()).toMatch(/^ {2}rho +0\.300000 +\d[^]*^Gamma.*\n {2}1 +\S+ +\d/m);
  expect(fit.summary()).toMatch(/^Supply IVs +1, cost, x, demand_instruments2$/m);
  expect(fit.summary()).toContain(`clipped to costsBounds in ${fit.clippedCosts} rows`);
});

test('a rho that no share depends on is refused', () => {
  const products = data.products.map((row) => ({ ...row, nesting_ids: row.product_ids ? 'many' : 'lone' }));
  expect(() => buildProblem({ ...data, products, rho: [0.1, 0.2] })).toThrow('rho: "lone" is not identified');
  expect(buildProblem({ ...data, products, rho: 0.1 }).nests.rhos).toHaveLength(1);
  expect(() => buildProblem({ ...data, nesting: 'product_ids' })).toThrow('rho is not identified');
});

test('faults in the columns of nests and supply are reported together', () => {
  const blank = { nesting_ids: null, firm_ids: null, cost: null, supply_instruments0: null };
  const products = data.products.map((row, index) => ({
    ...row,
    supply_instruments0: index,
    ...(index === 2 && blank),
  }));
  for (const column of Object.keys(blank))
    expect(() => buildProblem({ ...data, products, rho: 0.3, costs: 'cost' })).toThrow(column);
});
