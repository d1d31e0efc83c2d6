import { expect, test } from '@jest/globals';
import * as library from '../../dist/index.js';
import { smallModel } from '../support/small-model.js';

const { estimate, InputError } = library;
const model = { ...smallModel(), threads: 1 };

test('the package exports little', () => {
  expect(Object.keys(library).sort()).toEqual([
    'ComputationError',
    'InputError',
    'estimate',
    'estimateDynamic',
    'loadFit',
    'monteCarlo',
    'readSpec',
    'readTable',
    'saveFit',
    'simulate',
    'simulateDynamic',
    'sparsity',
  ]);
});

test('two steps are the default, and the fit prints and serialises', async () => {
  const fit = await estimate(model);
  expect([fit.converged, fit.steps.length]).toEqual([true, 2]);
  expect(JSON.parse(JSON.stringify(fit))).toMatchObject({ formatVersion: 1, beta: fit.beta, delta: [...fit.delta] });
  expect(fit.summary()).toContain(fit.beta.prices.toPrecision(6));
});

test('onIteration can stop the run', async () => {
  const fit = await estimate({ ...model, onIteration: ({ iteration }) => iteration < 1 });
  expect([fit.converged, fit.status]).toEqual([false, 'stopped']);
});

test("the data's warnings reach the fit once", async () => {
  const fit = await estimate({
    ...model,
    steps: 0,
    agents: model.agents.map((agent) => ({ ...agent, weights: 0.34 })),
  });
  expect(fit.warnings.filter((warning) => warning.includes('do not sum to 1'))).toHaveLength(1);
});

test('bad input rejects with an InputError', async () => {
  await expect(estimate(undefined)).rejects.toBeInstanceOf(InputError);
});
