import { expect, test } from '@jest/globals';
import { openSession } from '../../src/estimation/session.js';
import { ComputationError, estimate } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { nfpNlp } from '../../src/model/program/nfp.js';
import { expectExactDerivatives } from '../support/differences.js';
import { economy, mediumSizes, tinySizes, truth } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

const spec = economy(2, mediumSizes, 0.05);

test('the gradient and Hessian agree with finite differences', () => {
  const { model, profile, close } = openSession(buildProblem(economy(1, tinySizes)), {
    method: 'nfp',
    innerLoop: 'newton',
  });
  model.theta.values.fill(0.4);
  const nlp = nfpNlp(profile);
  expect(nlp.variableCount).toBe(4);
  expectExactDerivatives(nlp, nlp.start, new Float64Array(0));
  close();
});

test.each([
  { innerLoop: 'newton' },
  // So steep that a step of 1e-10 still matters to the gradient.
  { weighting: 'clustered', clusters: 'market_ids', sigma: truth.sigma },
  { innerLoop: 'squarem' },
  { innerLoop: 'contraction' },
  { solverOptions: { hessian: 'limited-memory' } },
  { bounds: { sigma: { 'x,x': [null, 0.6] }, beta: { prices: [-1.2, null] } } },
])('NFP agrees with MPEC under %j', async (change) => {
  const { beta, sigma, pi, objective, standardErrors } = await estimate({
    ...spec,
    ...change,
    innerLoop: undefined,
    solverOptions: undefined,
  });
  const fit = await estimate({ ...spec, ...change, method: 'nfp' });
  expect(fit).toMatchObject({ converged: true, method: 'nfp' });
  expectClose(fit, { beta, sigma, pi, objective, standardErrors }, 1e-7);
});

test('a failed inversion names the market and its residual', async () => {
  const attempt = estimate({ ...spec, method: 'nfp', sigma: { 'x,x': 1e9 } });
  await expect(attempt).rejects.toThrow(ComputationError);
  await expect(attempt).rejects.toThrow(/market "?\d+"? could not be inverted.*residual is \d/);
});

test('NFP has no lifted form', async () => {
  await expect(estimate({ ...spec, method: 'nfp', formulation: 'lifted' })).rejects.toThrow(/form of the MPEC/);
});
