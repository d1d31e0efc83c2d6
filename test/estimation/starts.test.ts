import { expect, test } from '@jest/globals';
import { estimate } from '../../src/index.js';
import { estimateNevo } from '../support/cases.js';
import { economy, mediumSizes } from '../support/economy.js';
import { describeWithReference } from '../support/reference.js';

const spec = economy(1, mediumSizes);
const timeless = (fit) => ({ ...fit.toJSON(), seconds: 0 });

test.each([1, 2])('many starts list the distinct optima of step %d, best first', async (steps) => {
  const fit = await estimate({ ...spec, steps, starts: 12, threads: 1 });
  const objectives = fit.optima.map((optimum) => optimum.objective);
  expect(new Set(objectives.map((value) => value.toFixed(6))).size).toBeGreaterThan(1);
  expect(objectives).toEqual(objectives.toSorted((a, b) => a - b));
  expect(fit).toMatchObject({ converged: true, starts: 12, objective: objectives[0], sigma: fit.optima[0].sigma });
  expect(fit.optima.reduce((sum, optimum) => sum + optimum.count, 0)).toBe(12);
  expect(fit.summary()).toMatch(/Optima from 12 starts/);
});

test.each(['mpec', 'nfp'])('by %s, the seed decides the result and the threads do not', async (method) => {
  const run = async (seed, threads) => timeless(await estimate({ ...spec, method, starts: 40, seed, threads }));
  const alone = await run(1, 1);
  expect(await run(1, 3)).toEqual(alone);
  expect(await run(2, 1)).not.toEqual(alone);
});

test.each([
  [1, 'optimal'],
  [2, 'stopped'],
])('a stopped run of %d steps keeps the best start so far', async (steps, status) => {
  const fit = await estimate({ ...spec, steps, starts: 50, threads: 1, onIteration: ({ start }) => start < 4 });
  expect(fit.status).toBe(status);
  expect(fit.optima.reduce((sum, optimum) => sum + optimum.count, 0)).toBe(3);
  expect(fit.warnings.join()).toMatch(/best start that had converged/);
});

test('without starting values the search begins away from zero, and symmetric draws give a positive σ', async () => {
  const agents = spec.agents.flatMap((agent) =>
    [1, -1].map((sign) => ({ ...agent, weights: agent.weights / 2, nodes0: sign * agent.nodes0 })),
  );
  const model = { ...spec, agents, random: '0 + x', pi: { 'x,income': 0.7 }, steps: 1 };
  expect((await estimate({ ...model, sigma: undefined, steps: 0 })).sigma['x,x']).toBeGreaterThan(0.1);
  const [chosen, negative] = [
    await estimate({ ...model, sigma: undefined }),
    await estimate({ ...model, sigma: { 'x,x': -1 } }),
  ];
  expect(chosen.sigma['x,x']).toBeGreaterThan(0.5);
  expect(negative.sigma['x,x']).toBeCloseTo(chosen.sigma['x,x'], 7);
});

describeWithReference("Nevo's cereal data", () => {
  test('wild starts reach the optimum', async () => {
    const fit = await estimateNevo({ starts: 20 });
    expect(fit.objective).toBeCloseTo(4.5615141648, 8);
    expect(fit.optima[0].count).toBeGreaterThanOrEqual(19);
  });
});
