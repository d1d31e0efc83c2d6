import { readFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { estimate, simulate } from '../../src/index.js';
import { buildRule } from '../../src/integration/rules.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { solverNames } from '../solvers/solvers.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { economy, mediumSizes } from '../support/economy.js';

// PyBLP's `product` and `nested_grid`: the points in two dimensions, and one GMM step on the model below.
const pyblp = JSON.parse(readFileSync('test/integration/pyblp.json', 'utf8'));
const { products, linear } = simulate({ markets: 20, products: 10, draws: 100 }).spec;
const model = { products, linear, random: '0 + x1 + x2 + prices', steps: 1 };
const diagonal = (start) => ({ 'x1,x1': start, 'x2,x2': start, 'prices,prices': start });

describe.each(['product', 'sparse-grid'])('%s', (rule) => {
  const { size, points, objective, sigma } = pyblp[rule];

  test("has PyBLP's nodes and weights", () => {
    const { weights, nodes } = buildRule(rule, size, 2, 0, '');
    expect(weights).toHaveLength(points.length);
    for (const [x, y, weight] of points) {
      const at = nodes[0].findIndex((node, i) => Math.hypot(node - x, nodes[1][i] - y) < 1e-13);
      expect(weights[at]).toBeCloseTo(weight, 13);
    }
    // The estimates below are in three dimensions, where this sparse grid has negative weights.
    expect(Math.min(...buildRule(rule, size, 3, 0, '').weights) < 0).toBe(rule === 'sparse-grid');
  });

  const runs = solverNames.flatMap((solver) => ['mpec', 'nfp'].map((method) => [solver, method]));
  test.each(runs)("gives PyBLP's estimate, with a positive diagonal, by %s and %s", async (solver, method) => {
    for (const start of [diagonal(-0.5), undefined]) {
      const fit = await estimate({ ...model, solver, method, sigma: start, integration: { rule, size } });
      expect(fit.status).toBe('optimal');
      expect(fit.objective).toBeCloseTo(objective, 7);
      Object.values(fit.sigma).forEach((value, k) => expect(value).toBeCloseTo(sigma[k], 5));
    }
  });
});

const full = economy(1, mediumSizes);
const people = full.agents.map(({ market_ids, weights, income }) => ({ market_ids, weights, income }));
const withIncome = { ...full, agents: people };
const byMarket = (spec) => Object.fromEntries(buildProblem(spec).markets.map(({ id, agents }) => [id, agents]));

test('the dimensions are the free columns of Σ, and a grid is stored once', () => {
  const sigma = { 'x1,x1': 1, 'x2,x1': 1, 'prices,prices': 1 };
  const agents = byMarket({ ...model, sigma, integration: { rule: 'product', size: 3 } });
  expect(new Set(Object.values(agents)).size).toBe(1);
  expect(agents[1].traits.map((trait) => trait.length)).toEqual([9, 9]);
});

test("draws follow the market's id and the seed, not the order of rows", () => {
  const spec = { ...withIncome, integration: { rule: 'halton' }, seed: 3 };
  const agents = byMarket(spec);
  expect(byMarket({ ...spec, products: spec.products.toReversed(), agents: people.toReversed() })).toEqual(agents);
  expect(byMarket({ ...spec, seed: 4, integration: { rule: 'halton', seed: 3 } })).toEqual(agents);
  expect(byMarket({ ...spec, seed: 4 })[0]).not.toEqual(agents[0]);
  expect(agents[3].traits[0]).not.toEqual(agents[0].traits[0]);
});

test('agents are paired with as many draws, and otherwise crossed with the nodes', () => {
  const agents = byMarket({ ...withIncome, integration: { rule: 'mlhs', size: 20 } });
  expect([0, 1].map((t) => agents[t].weights.length)).toEqual([20, 21 * 20]);
  const crossed = byMarket({ ...withIncome, integration: { rule: 'product', size: 2 } })[0];
  const income = people.slice(0, 20).reduce((sum, agent) => sum + agent.weights * agent.income, 0);
  const mean = ({ weights, traits }, f) => weights.reduce((sum, w, i) => sum + w * f(traits.map((t) => t[i])), 0);
  expect(mean(agents[0], (traits) => traits[2])).toBeCloseTo(income, 13);
  expect(mean(crossed, ([a, b, d]) => (a * b) ** 2 * d)).toBeCloseTo(income, 13);
});

const halton = { rule: 'halton', size: 10 };
test.each([
  [{ ...full, integration: halton }, /"nodes0".*ambiguous/],
  [{ ...model, nodes: { x1: 'a', x2: 'b', prices: 'c' }, integration: halton }, /both nodes and integration/],
  [{ ...model, random: undefined, integration: halton }, /integration but no random terms/],
  [{ ...withIncome, agents: undefined, integration: halton }, /demographics but no agents/],
  [{ ...model, integration: { rule: 'halton' } }, /needs a "size"/],
  [{ ...model, integration: { rule: 'sobol', size: 0 } }, /integration.rule[^]*integration.size/],
  [{ ...model, integration: { rule: 'sparse-grid', size: 26 } }, /26, and the limit is 25/],
  [{ ...model, random: linear, integration: { rule: 'product', size: 20 } }, /3,200,000 nodes.*limit is 1,000,000/],
  [{ ...model, random: linear, integration: { rule: 'mlhs', size: 1e6 } }, /120,000,000 stored numbers/],
])('refusal %#', async (spec, message) => {
  await expect(estimate(spec)).rejects.toThrow(message);
});

test('the example in the docs converges', () => {
  expect(runExample(codeBlocks('docs/integration.md', 'js')[0]).stdout).toMatch(/^Status +converged/m);
});
