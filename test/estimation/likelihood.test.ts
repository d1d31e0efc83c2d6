import { describe, expect, test } from '@jest/globals';
import { Random } from '../../src/base/random.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { openSession } from '../../src/estimation/session.js';
import { seededStart } from '../../src/estimation/starts.js';
import { estimate, sparsity } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { differences, expectExactDerivatives } from '../support/differences.js';
import { economy, mediumSizes, truth } from '../support/economy.js';
import { equilibriumEconomy } from '../support/equilibrium.js';
import { expectClose } from '../support/reference.js';

const DIVERGENCES = ['empirical', 'exponential-tilting', 'continuously-updated'];
const estimates = ({ beta, sigma, pi, gamma = {}, standardErrors }) => ({ beta, sigma, pi, gamma, standardErrors });
const sizes = (markets) => Array.from({ length: markets }, (_, market) => [2 + (market % 4), 3 + (market % 3)]);

function withSupply(markets) {
  const { spec, market } = equilibriumEconomy('linear costs', markets, 0.05);
  market.close();
  return spec;
}

const demand = { ...economy(2, mediumSizes, 0.05), sigma: truth.sigma };
const few = { ...economy(2, sizes(30), 0.05, 0.1), sigma: truth.sigma, pi: truth.pi };
const variants = {
  ...Object.fromEntries(DIVERGENCES.map((divergence) => [divergence, { ...few, estimator: 'el', divergence }])),
  'el by cluster, with an absorbed effect': {
    ...few,
    estimator: 'el',
    weighting: 'clustered',
    clusters: 'market_ids',
    absorb: ['firm_ids'],
    instruments: [0, 1, 2, 3, 4].map((m) => `demand_instruments${m}`),
  },
  'el with supply': {
    ...withSupply(sizes(30)),
    estimator: 'el',
    costsType: 'log',
    beta: { prices: -2 },
    sigma: { 'x,x': 0.8, 'prices,prices': 0.2 },
    pi: { 'x,income': 0.5 },
  },
  ml: { ...few, estimator: 'ml' },
  'ml with a lognormal coefficient and an absorbed effect': {
    ...few,
    estimator: 'ml',
    distributions: { x: 'lognormal' },
    absorb: ['firm_ids'],
  },
};

describe.each(Object.keys(variants))('%s', (variant) => {
  const problem = buildProblem(variants[variant]);

  test('the gradient and Jacobian agree with finite differences', () => {
    const random = new Random(1);
    inspectProgram(problem, {}, ({ nlp }) => {
      const x = nlp.start.map((value) => value * (1 + 1e-3 * random.normal()));
      expectExactDerivatives({ ...nlp, hessianPattern: undefined }, x, undefined, 1e-4, 1e-6);
    });
  });

  test('the reduced Hessian agrees with finite differences', () => {
    const { estimation, profile, close } = openSession(problem, {});
    estimation.moveToStart(seededStart(problem, 0, 0));
    const at = profile.parameters();
    const hessian = profile.hessian();
    const numeric = differences((x) => (profile.moveTo(x), profile.gradient()), at, 1e-6);
    const unit = (i) => Math.sqrt(Math.abs(hessian.get(i, i)));
    const scaled = (matrix) => matrix.map((row, i) => row.map((value, j) => value / unit(i) / unit(j)));
    expectClose(scaled(hessian.to2DArray()), scaled(numeric), 1e-2);
    close();
  });
});

test.each(DIVERGENCES)('just identified, %s equals GMM', async (divergence) => {
  const spec = { ...demand, instruments: [0, 1, 2, 3, 4].map((m) => `demand_instruments${m}`) };
  const fit = await estimate({ ...spec, estimator: 'el', divergence });
  expect(fit).toMatchObject({ converged: true, estimator: 'el', likelihoodRatio: undefined });
  expectClose(fit, estimates(await estimate(spec)), 1e-6);
});

test.each([
  ['demand', demand],
  ['demand by cluster', { ...demand, weighting: 'clustered', clusters: 'market_ids' }],
  ['supply', withSupply(mediumSizes.slice(0, 30))],
])('el with %s agrees by every route, and its weights balance the moments', async (_, model) => {
  const spec = { ...model, estimator: 'el' };
  const fit = await estimate(spec);
  expect(fit.converged).toBe(true);
  for (const route of [{ method: 'nfp' }, { formulation: 'lifted' }, { solver: 'builtin' }]) {
    const other = await estimate({ ...spec, ...route });
    expect(other.converged).toBe(true);
    expectClose(other, estimates(fit), 1e-5);
  }
  // The primal problem, from the result alone: LR = −2 Σ log(n·weight) over the units.
  const byUnit = new Map(
    spec.products.map((row, index) => [spec.clusters ? row.market_ids : index, fit.likelihoodWeights[index]]),
  );
  const weights = [...byUnit.values()];
  expectClose(
    weights.reduce((sum, weight) => sum - 2 * Math.log(weights.length * weight), 0),
    fit.likelihoodRatio.statistic,
    1e-8,
  );
  expect(
    spec.products.reduce((sum, row, index) => sum + fit.likelihoodWeights[index] * fit.xi[index] * row.cost, 0),
  ).toBeCloseTo(0, 10);
  expect(fit.summary()).toMatch(/Likelihood ratio +\d+ overidentifying restrictions, p-value \d/);
});

test('the continuously updated objective is that of GMM under its own uncentred weights', async () => {
  const fit = await estimate({ ...demand, estimator: 'el', divergence: 'continuously-updated' });
  const bounds = {
    beta: Object.fromEntries(Object.entries(fit.beta).map(([label, value]) => [label, [value, value]])),
  };
  const held = {
    ...demand,
    sigma: fit.sigma,
    pi: fit.pi,
    bounds,
    steps: 0,
    updateWeightsAtStart: true,
    centreMoments: false,
  };
  expectClose((await estimate(held)).objective, fit.objective, 1e-8);
});

test('where no positive weights exist, el says so', async () => {
  const spec = {
    ...economy(2, Array(12).fill([6, 10]), 0.05),
    estimator: 'el',
    weighting: 'clustered',
    clusters: 'market_ids',
    steps: 0,
  };
  await expect(estimate(spec)).rejects.toThrow(/No positive weights on the 12 clusters/);
});

test('ml agrees between MPEC and NFP, and recovers the truth', async () => {
  const spec = { ...economy(2, mediumSizes, 0.2, 0.2), sigma: truth.sigma, estimator: 'ml' };
  const [mpec, nfp] = [await estimate(spec), await estimate({ ...spec, method: 'nfp' })];
  expect([mpec.status, nfp.status]).toEqual(['optimal', 'optimal']);
  expectClose(nfp, { ...estimates(mpec), logLikelihood: mpec.logLikelihood, priceEquation: mpec.priceEquation }, 1e-4);
  for (const [kind, values] of Object.entries({ ...truth, priceEquation: { demand_instruments0: 2 } })) {
    for (const [label, value] of Object.entries(values)) {
      expect(Math.abs(mpec[kind][label] - value)).toBeLessThan(3.5 * mpec.standardErrors[kind][label]);
    }
  }
});

test("for plain logit, just identified, ml is two-stage least squares, with the logit's own Jacobian", async () => {
  const spec = { products: few.products, linear: '1 + x + prices', instruments: ['cost'] };
  const [ml, gmm] = [
    await estimate({ ...spec, estimator: 'ml' }),
    await estimate({ ...spec, standardErrors: 'unadjusted', steps: 1 }),
  ];
  expectClose(ml, { beta: gmm.beta, standardErrors: { beta: gmm.standardErrors.beta } }, 1e-4);
  // det ∂s/∂δ = s₀·Π s_j
  const outside = new Map();
  for (const { market_ids, shares } of spec.products) outside.set(market_ids, (outside.get(market_ids) ?? 1) - shares);
  const determinant = [...spec.products.map((row) => row.shares), ...outside.values()].reduce(
    (sum, share) => sum + Math.log(share),
    0,
  );
  const normal = spec.products.length * (1 + Math.log(2 * Math.PI * ml.cholesky['xi,xi'] * ml.cholesky['eta,eta']));
  expectClose(ml.logLikelihood, -normal - determinant, 1e-9);
});

test.each([
  [{ estimator: 'ml', rho: 0.5 }, /"ml" does not take "rho"/],
  [{ estimator: 'ml', formulation: 'lifted' }, /no lifted formulation/],
  [{ estimator: 'ml', endogenous: [] }, /one endogenous column, not 0/],
  [{ estimator: 'ml', steps: 2 }, /no weights to update/],
  [{ estimator: 'el', weighting: 'unadjusted' }, /weighs rows or clusters/],
  [{ divergence: 'empirical' }, /"gmm" does not take "divergence"/],
])('%j is refused', async (change, message) => {
  await expect(estimate({ ...few, ...change })).rejects.toThrow(message);
});

test("sparsity counts the estimator's own variables", async () => {
  expect((await sparsity({ ...few, estimator: 'el' })).variables).toBe((await sparsity(few)).variables + 10);
});
