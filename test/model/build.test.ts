import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Random } from '../../src/base/random.js';
import { orthonormalise } from '../../src/model/build/orthonormal.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { smallModel } from '../support/small-model.js';

const model = smallModel(8);
const build = (change = {}) => buildProblem({ ...model, ...change });
const dot = (a, b) => a.reduce((total, value, row) => total + value * b[row], 0);
const edit = (rows, index, change) => rows.with(index, { ...rows[index], ...change });
const derive = (rows, add) => rows.map((row) => ({ ...row, ...add(row) }));
const shuffled = (rows) => fc.shuffledSubarray(rows, { minLength: rows.length });

test('rows in any order are grouped with their own agents', () => {
  const property = fc.property(shuffled(model.products), shuffled(model.agents), (products, agents) => {
    const problem = build({ products, agents });
    const rows = Array.from(problem.inputRows, (row) => products[row]);
    expect(new Set(rows).size).toBe(products.length);
    expect([...problem.shares]).toEqual(rows.map((row) => row.shares));
    expect([...problem.demand.regressors.columns[2]]).toEqual(rows.map((row) => row.prices));
    expect([...problem.random.columns[0]]).toEqual(rows.map((row) => row.x));
    for (const { id, first, size, agents: own } of problem.markets) {
      expect(rows.slice(first, first + size)).toEqual(products.filter((row) => row.market_ids === id));
      const expected = agents.filter((row) => row.market_ids === id);
      expect([[...own.weights], [...own.traits[0]]]).toEqual([
        expected.map((a) => a.weights),
        expected.map((a) => a.nodes0),
      ]);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 20 });
});

test('only identical agents are shared', () => {
  const distinct = (problem) => new Set(problem.markets.map(({ agents }) => agents)).size;
  expect(distinct(build())).toBe(1);
  expect(distinct(build({ demographics: '0 + income', pi: [[1]] }))).toBe(8);
  expect(distinct(build({ agents: edit(edit(model.agents, 22, { weights: 1 / 6 }), 23, { weights: 2 / 3 }) }))).toBe(2);
});

test('weights are used as given, or are equal', () => {
  expect(build().warnings).toEqual([]);
  const heavy = build({ agents: derive(model.agents, () => ({ weights: 0.5 })) });
  expect([...heavy.markets[0].agents.weights]).toEqual([0.5, 0.5, 0.5]);
  expect(heavy.warnings).toEqual([expect.stringContaining('sum to 1.5')]);
  const bare = build({ agents: model.agents.map(({ market_ids, nodes0 }) => ({ market_ids, nodes0 })) });
  expect([...bare.markets[0].agents.weights]).toEqual([1 / 3, 1 / 3, 1 / 3]);
});

test('the absorbed effect leaves the instruments as QR', () => {
  const { demand, random } = build({ absorb: ['product_ids'] });
  expect(demand.regressors.names).toEqual(['x', 'prices']);
  const within = (name) =>
    model.products.map((row) => {
      const peers = model.products.filter((other) => other.product_ids === row.product_ids);
      return row[name] - peers.reduce((total, peer) => total + peer[name], 0) / peers.length;
    });
  demand.instrumentNames.forEach((name, k) =>
    within(name).forEach((value, row) =>
      expect(
        dot(
          demand.basis.map((q) => q[row]),
          demand.triangle.map((r) => r[k]),
        ),
      ).toBeCloseTo(value, 12),
    ),
  );
  within('prices').forEach((value, row) => expect(demand.within[1][row]).toBeCloseTo(value, 13));
  expect([...random.columns[0]]).toEqual(model.products.map((row) => row.x));
});

test('nearly collinear columns give a basis that is orthonormal to rounding', () => {
  const random = new Random(1);
  const years = Float64Array.from({ length: 200 }, () => random.between(1970, 1990));
  const { basis } = orthonormalise(
    [0, 1, 2, 3].map((power) => years.map((year) => year ** power)),
    [0, 0, 0, 0],
  );
  basis.forEach((a, i) => basis.forEach((b, j) => expect(dot(a, b)).toBeCloseTo(+(i === j), 14)));
});

test('a term that uses an endogenous column is no instrument, under either name', () => {
  const products = model.products.map(({ prices, market_ids, ...rest }) => ({ ...rest, p: prices, city: market_ids }));
  for (const columns of [
    { p: 'prices', city: 'market_ids' },
    { prices: 'p', market_ids: 'city' },
  ]) {
    const problem = build({ products, columns, linear: 'x + log(p) + x:prices' });
    expect(problem.endogenous).toEqual(['p']);
    expect(problem.demand.instrumentNames.slice(0, 3)).toEqual(['1', 'x', 'demand_instruments0']);
  }
  expect(build({ products, columns: { city: 'market_ids' }, linear: 'p' }).warnings[0]).toContain(
    'every term is treated as exogenous',
  );
});

test('matrices and labels free the same entries, and only drawn terms take nodes', () => {
  const agents = derive(model.agents, (row) => ({ nodes1: row.income + 1 }));
  const products = derive(model.products, (row) => ({
    demand_instruments7: row.x ** 3,
    demand_instruments10: row.cost ** 2,
  }));
  const common = {
    agents,
    products,
    random: '1 + I(-prices) + x',
    demographics: 'I(1/income)',
    bounds: { sigma: { 'x, x': [0, null] } },
  };
  const problem = build({
    ...common,
    sigma: [
      [1, 0, 0],
      [0, 0, 0],
      [2, 0, 3],
    ],
    pi: [
      [0, 0],
      [0, 4],
      [0, 0],
    ],
  });
  expect(
    build({ ...common, sigma: { 'x,x': 3, 'x,1': 2, '1,1': 1 }, pi: { 'I(-prices), 1 / income': 4 } }).tastes,
  ).toEqual(problem.tastes);
  expect(problem.tastes.map(({ label, term, trait, start, lower }) => [label, term, trait, start, lower])).toEqual([
    ['1,1', 0, 0, 1, -Infinity],
    ['x,1', 2, 0, 2, -Infinity],
    ['x,x', 2, 1, 3, 0],
    ['-prices,1/income', 1, 2, 4, -Infinity],
  ]);
  expect(problem.markets[0].agents.traits.map((trait) => trait[0])).toEqual([
    agents[0].nodes0,
    agents[0].nodes1,
    1 / agents[0].income,
  ]);
  expect(build({ nodes: { x: 'income' } }).markets[0].agents.traits[0][0]).toBe(agents[0].income);
});

test('defaults: a diagonal sigma with no start, and one agent for plain logit', () => {
  expect(build({ sigma: undefined }).tastes).toMatchObject([{ label: 'x,x', start: undefined }]);
  expect(buildProblem({ products: model.products, linear: 'prices' }).markets[0].agents).toEqual({
    weights: Float64Array.of(1),
    traits: [],
  });
});

test.each([
  [{ instruments: ['cost'] }, '3 moments but 4 parameters'],
  [{ products: edit(model.products, 4, { shares: 0 }) }, /data row 5, column "shares".*not on sale/],
  [{ products: edit(model.products, 4, { shares: 12 }) }, 'Divide percentages by 100'],
  [{ products: edit(model.products, 4, { shares: 0.9999 }) }, 'market "m1": the shares sum to'],
  [{ products: edit(model.products, 2, { demand_instruments1: null }) }, 'data row 3, column "demand_instruments1"'],
  [{ products: [] }, 'products has no rows'],
  [{ products: 'products.csv' }, 'readTable'],
  [{ agents: model.agents.slice(3) }, 'no agents for market "m0"'],
  [{ agents: undefined }, 'no agents'],
  [{ linear: 'x + cost + prices + I(x - 2*cost)' }, 'regressor "x-2*cost" is collinear with "x", "cost".'],
  [{ instruments: ['cost', 'demand_instruments0'] }, 'instrument "demand_instruments0" is collinear with "cost".'],
  [
    { linear: 'prices + C(product_ids)', absorb: ['product_ids'] },
    '"product_ids[p1]" does not vary within "product_ids"',
  ],
  [{ instruments: ['prices', 'cost'] }, '"prices" is endogenous'],
  [{ endogenous: ['price'] }, 'Did you mean "prices"?'],
  [{ demographics: '0 + income' }, '"pi": {"x,income": 0.1}'],
  [{ pi: [[1]] }, 'pi but no demographics'],
  [{ random: undefined }, 'sigma but no random terms'],
  [{ random: 'x', sigma: [[1]] }, 'sigma must be 2 × 2'],
  [{ random: 'x', sigma: { '1,x': 1 } }, 'above the diagonal'],
  [{ random: 'x', sigma: undefined }, 'no column "nodes1"'],
  [{ sigma: { 'y,y': 1 } }, 'sigma has no entry "y,y"'],
  [{ bounds: { sigma: { 'x,x': [1, 2] } } }, 'outside its bounds'],
  [{ bounds: { beta: { x: [2, 1] } } }, 'no value between 2 and 1'],
  [{ bounds: { beta: { price: [null, 0] } } }, 'not a free parameter. Did you mean "prices"?'],
  [{ columns: { cost: 'price' } }, '"price" is not a role'],
])('refusal %#', (change, message) => expect(() => build(change)).toThrow(message));
