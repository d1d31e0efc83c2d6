import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Random } from '../../src/base/random.js';
import { estimate, InputError, loadFit, saveFit } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { expectReference } from '../support/cases.js';
import { withDistances } from '../support/distances.js';
import { codeBlocks } from '../support/docs.js';
import { economy, mediumSizes, truth } from '../support/economy.js';
import { surveys } from '../support/micro.js';
import { expectClose } from '../support/reference.js';

const sizes = Array.from({ length: 12 }, (_, t) => [4 + (t % 3), 6 + (t % 2)]);
const small = { ...economy(5, sizes), steps: 0, updateWeightsAtStart: true };
const rho = { 0: 0.3, 1: 0.6, 2: 0.1 };

const oneSurvey = (moments, dataset = {}) => ({
  datasets: { survey: { observations: 1000, ...dataset } },
  moments: moments.map((moment, m) => ({ name: `m${m}`, observed: 0.5, ...moment })),
});
const fitted = async (spec, micro) =>
  (await estimate({ ...spec, updateWeightsAtStart: false, micro })).micro.map((moment) => moment.fitted);
const buyersIncome = { mean: { agent: 'income' }, given: { choice: 'inside' } };

// With a group removed, PyBLP gives each first choice its whole group's probability. So there its weights were
// 1/(the group's size), and the values depend on the first choice through its firm alone.
describe('against PyBLP 1.2.0, after a weight update at the start', () => {
  const expected = JSON.parse(readFileSync('test/model/micro-pyblp.json', 'utf8'));
  test.each(Object.keys(expected))('%s', async (name) => {
    const micro = surveys(name.includes('firm') ? { removeGroup: 'firm_ids', first: 'firm_ids' } : {});
    const fit = await estimate({ ...small, rho: name.startsWith('nests') ? rho : undefined, micro });
    expectReference(fit, expected[name], 1e-7);
  });
});

test('a second-choice survey has the same first choices as any other, whatever is removed', async () => {
  const moments = [{ mean: { agent: 'income', choice: 'x' } }, { probability: { choice: 'outside' } }];
  const groups = fc.constantFrom(undefined, 'firm_ids', 'nesting_ids', 'market_ids');
  const rhos = fc.constantFrom(undefined, 0.5, 0.99);
  await fc.assert(
    fc.asyncProperty(fc.nat(1000), groups, rhos, async (seed, removeGroup, rho) => {
      const spec = { ...economy(seed, sizes), rho, steps: 0 };
      const ranked = await fitted(spec, oneSurvey(moments, { secondChoices: true, removeGroup }));
      expectClose(ranked, await fitted(spec, oneSurvey(moments)), 1e-9);
    }),
    { seed: 1, numRuns: 15 },
  );
});

test.each([undefined, 'firm_ids'])('functions give what formulas do, with removeGroup %s', async (removeGroup) => {
  const value = ({ income }, choice, second) => income * (choice?.x ?? 0) * (second?.prices ?? 0);
  const ratio = { parts: [{ mean: value }, { mean: (_, choice) => choice !== null }], value: ([a, b]) => a / b };
  const declared = { mean: { agent: 'income', choice: 'x', second: 'prices' }, given: { choice: 'inside' } };
  const dataset = { secondChoices: true, removeGroup };
  const weights = ({ income }) => Math.exp(income);
  const byFunction = await estimate({ ...small, micro: oneSurvey([ratio], { ...dataset, weights }) });
  const { objective, gradient, standardErrors } = await estimate({
    ...small,
    micro: oneSurvey([declared], { ...dataset, weights: { agent: 'exp(income)' } }),
  });
  expectClose(byFunction, { objective, gradient, standardErrors }, 1e-7);
});

const withoutDraws = small.agents.map(({ market_ids, weights, income }) => ({ market_ids, weights, income }));
test.each([
  ['a table of draws', {}],
  ['a crossed rule', { agents: withoutDraws, integration: { rule: 'halton', size: 5 } }],
  ['a paired rule', { agents: withoutDraws, integration: { rule: 'halton' } }],
  [
    'no demographics',
    { agents: withoutDraws, integration: { rule: 'halton', size: 5 }, demographics: undefined, pi: undefined },
  ],
  ['demographics by product', withDistances(small)],
])("agents' values follow %s", async (_, changes) => {
  const mean = small.agents.reduce((sum, { weights, income }) => sum + weights * income ** 2, 0) / sizes.length;
  const micro = oneSurvey([{ mean: { agent: 'income**2' } }, { mean: ({ income }) => income ** 2 }]);
  expectClose(await fitted({ ...small, ...changes }, micro), [mean, mean], 1e-12);
});

test('a formula of product columns leaves out the outside good, unless it names it', async () => {
  const inside = small.products.reduce((sum, { shares }) => sum + shares, 0) / sizes.length;
  const moments = ['prices < 100', 'outside + (prices > 100)', '2'].map((choice) => ({ mean: { choice } }));
  expectClose(await fitted(small, oneSurvey(moments)), [inside, 1 - inside, 2], 1e-10);
});

/** Survey answers drawn from the true model, by giving each consumer logit errors. */
function interview({ products, agents }, count) {
  const random = new Random(7);
  const { beta, sigma, pi } = truth;
  const byMarket = mediumSizes.map((_, t) => products.filter(({ market_ids }) => market_ids === t));
  const answers = [];
  while (answers.length < count) {
    const { market_ids, weights, nodes0, nodes1, income } = agents[Math.floor(random.uniform() * agents.length)];
    if (random.uniform() > 10 * weights) continue;
    const onX = beta.x + sigma['x,x'] * nodes0 + pi['x,income'] * income;
    const onPrice = beta.prices + sigma['prices,x'] * nodes0 + sigma['prices,prices'] * nodes1;
    const utility = (good) => (good ? beta[1] + onX * good.x + onPrice * good.prices + good.xi : 0);
    const [first, second] = [...byMarket[market_ids], null]
      .map((good) => ({ good, value: utility(good) - Math.log(-Math.log(random.uniform())) }))
      .sort((a, b) => b.value - a.value);
    answers.push({ income, first: first.good, second: second.good });
  }
  return answers;
}

test('a simulated survey recovers the tastes by both methods, more precisely than the shares alone', async () => {
  const data = economy(1, mediumSizes);
  const answers = interview(data, 40_000);
  const average = (value) => answers.reduce((sum, answer) => sum + value(answer), 0) / answers.length;
  const moments = [
    { mean: { agent: 'income', choice: 'x' }, observed: average((a) => a.income * (a.first?.x ?? 0)) },
    { mean: { choice: 'x', second: 'x' }, observed: average((a) => (a.first?.x ?? 0) * (a.second?.x ?? 0)) },
    { probability: { choice: 'inside', second: 'inside' }, observed: average((a) => Number(!!a.first && !!a.second)) },
  ];
  const micro = oneSurvey(moments, { observations: answers.length, secondChoices: true });
  const fit = await estimate({ ...data, micro, updateWeightsAtStart: true });
  expect(fit.status).toBe('optimal');
  for (const kind of ['beta', 'sigma', 'pi'])
    for (const [label, value] of Object.entries(truth[kind]))
      expect(Math.abs(fit[kind][label] - value)).toBeLessThan(3 * fit.standardErrors[kind][label]);
  expect(fit.standardErrors.sigma['x,x']).toBeLessThan((await estimate(data)).standardErrors.sigma['x,x']);
  const { objective, sigma, pi } = fit;
  expectClose(
    await estimate({ ...data, micro, updateWeightsAtStart: true, method: 'nfp' }),
    { objective, sigma, pi },
    1e-5,
  );
});

test('the summary shows each moment, and warns when they have no weight', async () => {
  const spec = { ...small, micro: oneSurvey([buyersIncome]) };
  const fit = await estimate(spec);
  expect(fit.summary()).toMatch(/Micro moments +Observed +Fitted\n +m0 +0\.5/);
  expect(fit.warnings.join()).not.toMatch(/have no weight/);
  expect((await estimate({ ...spec, updateWeightsAtStart: false })).warnings.join()).toMatch(/have no weight/);
});

test('micro moments count in the order condition', async () => {
  const instruments = [0, 1, 2, 3].map((m) => `demand_instruments${m}`);
  await expect(estimate({ ...small, instruments })).rejects.toThrow(/not identified/);
  const spec = { ...small, instruments, micro: oneSurvey([buyersIncome]) };
  expect((await estimate(spec)).sizes.moments).toBe(7);
  expect((await estimate({ ...spec, updateWeightsAtStart: false })).warnings.join()).toMatch(/have no weight/);
});

test('declared moments can be saved, and sent to another thread', async () => {
  const spec = { ...small, micro: oneSurvey([buyersIncome], { secondChoices: true }) };
  expect(structuredClone(buildProblem(spec)).micro.moments).toHaveLength(1);
  const folder = mkdtempSync(join(tmpdir(), 'blp-micro-'));
  try {
    const fit = await estimate(spec);
    await saveFit(fit, join(folder, 'fit.json'));
    expect((await loadFit(join(folder, 'fit.json'))).summary()).toBe(fit.summary());
  } finally {
    rmSync(folder, { recursive: true });
  }
});

test.each([
  [[{}], {}, /exactly one of/],
  [[{ mean: { agent: 'incom' } }], {}, /incom/],
  [[{ mean: { agnt: 'income' } }], {}, /agnt|must be formulas/],
  [[{ mean: { choice: 'log(x)' } }], {}, /row \d+.*is NaN/],
  [[{ mean: { second: 'x' } }], {}, /secondChoices/],
  [[{ mean: () => undefined }], {}, /gives undefined in market "0"/],
  [[{ probability: { choice: 'x' } }], {}, /must be 0 or 1/],
  [[{ probability: { choice: 'inside' }, observed: 12.5 }], {}, /0\.125/],
  [[{ ...buyersIncome, dataset: 'surve' }], {}, /"surve"/],
  [[{ parts: [{ mean: {} }] }], {}, /needs a "value"/],
  [[{ parts: [{ mean: { choice: 'x' } }], value: ([v]) => v, gradient: () => [] }], {}, /a number for each/],
  [[buyersIncome, { ...buyersIncome, name: 'm0' }], {}, /Two micro moments/],
  [[buyersIncome], { weights: { choice: 'x' } }, /negative weight/],
  [[buyersIncome], { markets: [99] }, /market "99"/],
  [[buyersIncome], { removeGroup: 'firm_ids' }, /secondChoices/],
])('refuses %j in %j', async (moments, dataset, message) => {
  const error = await estimate({ ...small, micro: oneSurvey(moments, dataset) }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test('refuses an empty group, the lifted formulation, and functions past the limit', async () => {
  const empty = oneSurvey([{ ...buyersIncome, given: { choice: 'prices > 100' } }]);
  await expect(estimate({ ...small, micro: empty })).rejects.toThrow(/NaN for the micro moment "m0"/);
  await expect(estimate({ ...small, micro: oneSurvey([buyersIncome]), formulation: 'lifted' })).rejects.toThrow(
    /does not cover micro moments/,
  );
  const large = { ...small, agents: withoutDraws, integration: { rule: 'halton', size: 20_000 } };
  const micro = oneSurvey([{ mean: () => 1 }], { secondChoices: true });
  expect(() => buildProblem({ ...large, micro })).toThrow(/limit is 50,000,000/);
});

test("the manual's examples run", async () => {
  const { micro } = JSON.parse(codeBlocks('docs/micro-moments.md', 'json')[0]);
  const added = new Function(`${codeBlocks('docs/micro-moments.md', 'js')[0]}; return moments;`)();
  const fit = await estimate({ ...small, micro: { ...micro, moments: [...micro.moments, ...added] } });
  expect(fit.micro.filter((moment) => Number.isFinite(moment.fitted))).toHaveLength(6);
});
