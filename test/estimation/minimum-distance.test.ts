import { expect, test } from '@jest/globals';
import { inverse, Matrix } from 'ml-matrix';
import { estimate } from '../../src/index.js';
import { estimateNevo } from '../support/cases.js';
import { economy, mediumSizes } from '../support/economy.js';
import { describeWithReference, expectClose } from '../support/reference.js';

const data = economy(5, mediumSizes.slice(0, 35));
const products = data.products.map((row) => ({ ...row, size: Math.sin(row.product_ids) }));
const base = { ...data, products, linear: 'x + prices', absorb: ['product_ids'], steps: 1, threads: 1 };
const supply = { costs: '1 + cost', supplyInstruments: ['x', 'demand_instruments2'], beta: { prices: -1.5 } };

/** Textbook GLS of the dummies' coefficients on 1 and size. */
function fromDummies({ beta, covariance, standardErrors }) {
  const levels = [...Array(10).keys()];
  const at = levels.map((level) => covariance.labels.indexOf(`beta[product_ids[${level}]]`));
  const weights = inverse(new Matrix(covariance.matrix).selection(at, at));
  const x = new Matrix(levels.map((level) => [1, Math.sin(level)]));
  const effects = levels.map((level) => beta[`product_ids[${level}]`]);
  const variance = inverse(x.transpose().mmul(weights).mmul(x));
  const [constant, size] = variance.mmul(x.transpose()).mmul(weights).mmul(Matrix.columnVector(effects)).to1DArray();
  return {
    beta: { 1: constant, size },
    standardErrors: { 1: Math.sqrt(variance.get(0, 0)), size: Math.sqrt(variance.get(1, 1)) },
    effects,
    effectStandardErrors: levels.map((level) => standardErrors.beta[`product_ids[${level}]`]),
  };
}

test.each([
  ['robust errors', {}],
  ['clustered errors', { standardErrors: 'clustered', clusters: 'market_ids' }],
  ['unadjusted errors', { standardErrors: 'unadjusted' }],
  ['nests', { rho: 0.2 }],
  ['supply', supply],
  ['plain logit', { random: undefined, demographics: undefined, sigma: undefined, pi: undefined }],
])('the step equals GLS on explicit dummies, with %s', async (_, change) => {
  const fit = await estimate({ ...base, ...change });
  // With supply the objective has several minima, so both runs must look at the same one.
  const start = { sigma: fit.sigma, pi: fit.pi, beta: { prices: fit.beta.prices } };
  const explicit = await estimate({
    ...base,
    ...change,
    ...(fit.gamma && start),
    absorb: [],
    linear: '0 + C(product_ids) + x + prices',
  });
  expectClose(fit.minimumDistance('1 + size'), fromDummies(explicit), 1e-5);
});

test('a spec asks for the step, which follows updated weights and recovers the truth', async () => {
  const fit = await estimate({ ...base, steps: 3, updateWeightsAtStart: true, minimumDistance: '1 + size' });
  expect(fit.meanTastes).toEqual(fit.minimumDistance('size'));
  const { beta, standardErrors } = fit.meanTastes;
  expect(Math.abs(beta[1] + 1)).toBeLessThan(3 * standardErrors[1]);
  expect(Math.abs(beta.size)).toBeLessThan(3 * standardErrors.size);
  expect(fit.summary()).toMatch(/^Minimum distance[^]*size[^]*^R² [^]*^Weighted R² /m);
});

test('a run that does not converge gives no mean tastes', async () => {
  const fit = await estimate({ ...base, minimumDistance: 'size', solverOptions: { maxIterations: 0 } });
  expect([fit.converged, fit.meanTastes]).toEqual([false, undefined]);
  expect(() => fit.minimumDistance('size')).toThrow('did not converge');
});

test.each([
  [{ minimumDistance: 'cost' }, /"cost" varies within "0" of "product_ids"/],
  [{ minimumDistance: 'size + I(2 * size)' }, /is collinear with "size"/],
  [{ minimumDistance: '0' }, /has 0 terms/],
  [{ absorb: [] }, /needs one absorbed effect/],
  [{ absorb: ['product_ids', 'firm_ids'] }, /needs one absorbed effect/],
  [{ standardErrors: 'clustered', clusters: 'product_ids' }, /from one cluster/],
])('%j is refused', async (change, message) => {
  await expect(estimate({ ...base, minimumDistance: 'size', ...change })).rejects.toThrow(message);
});

describeWithReference('the cereal data', () => {
  test("at Nevo's published values, both R² are those of the Julia port of his code", async () => {
    const fit = await estimateNevo({
      steps: 0,
      sigma: { '1,1': 0.3772, 'prices,prices': 1.848, 'sugar,sugar': -0.0035, 'mushy,mushy': 0.081 },
      pi: [
        [3.0888, 0, 1.1859, 0],
        [16.598, -0.659, 0, 11.6245],
        [-0.1925, 0, 0.0296, 0],
        [1.4684, 0, -1.5143, 0],
      ],
    });
    const step = fit.minimumDistance('1 + sugar + mushy');
    expectClose(step, { rSquared: 0.27877049, weightedRSquared: 0.09449354 }, 1e-4);
    expectClose(step, { standardErrors: { 1: 0.25789, sugar: 0.012875, mushy: 0.202054 } }, 1e-4);
  });
});
