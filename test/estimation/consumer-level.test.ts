import { describe, expect, test } from '@jest/globals';
import { Random } from '../../src/base/random.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { openSession } from '../../src/estimation/session.js';
import { seededStart } from '../../src/estimation/starts.js';
import { estimate } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { CONSUMER_ESTIMATORS } from '../../src/model/spec.js';
import { consumerEconomy, consumerTruth, grumpsSpec } from '../support/consumers.js';
import { expectExactDerivatives, expectExactProfile } from '../support/differences.js';
import { describeWithReference, expectClose, referenceCase } from '../support/reference.js';

const tiny = consumerEconomy({ markets: 3, size: 3, population: 600, sample: () => 150, agents: 5 });
const spec = consumerEconomy();

describe.each(CONSUMER_ESTIMATORS)('%s', (estimator) => {
  test('its derivatives agree with finite differences', () => {
    const random = new Random(1);
    const problem = buildProblem({ ...tiny, estimator, pi: { 'x,income': 0.4, 'prices,income': 0.2 } });
    inspectProgram(problem, {}, ({ program, nlp }) => {
      const multipliers = Float64Array.from({ length: nlp.constraintCount }, () => random.normal());
      const x = nlp.start.map((value) => value + 0.1 * random.normal());
      expectExactDerivatives(program.exactHessian ? nlp : { ...nlp, hessianPattern: undefined }, x, multipliers, 1e-4);
    });
    const { estimation, profile, close } = openSession(problem, {});
    estimation.moveToStart(seededStart(problem, 0, 0));
    expectExactProfile(profile, 1e-4);
    close();
  });

  test('MPEC and NFP agree, and recover the truth', async () => {
    const [fit, nfp] = [await estimate({ ...spec, estimator }), await estimate({ ...spec, estimator, method: 'nfp' })];
    expect([fit.status, nfp.status]).toEqual(['optimal', 'optimal']);
    expectClose(nfp, { beta: fit.beta, sigma: fit.sigma, pi: fit.pi, objective: fit.objective }, 1e-6);
    const { standardErrors } = estimator === 'share-constraint' ? await estimate({ ...spec, estimator: 'mdle' }) : fit;
    for (const [kind, values] of Object.entries(consumerTruth)) {
      for (const [label, value] of Object.entries(values)) {
        expect(Math.abs(fit[kind][label] - value)).toBeLessThan(3.5 * standardErrors[kind][label]);
      }
    }
  });
});

test('just identified, both kinds of CLER are MDLE', async () => {
  const exact = { ...spec, instruments: ['cost'] };
  const { sigma, pi, beta, standardErrors } = await estimate({ ...exact, estimator: 'mdle' });
  for (const estimator of ['cler', 'cheap-cler'])
    expectClose(await estimate({ ...exact, estimator }), { sigma, pi, beta, standardErrors }, 1e-7);
});

test('markets without a sample are allowed, but not for mixed logit', async () => {
  const some = consumerEconomy({ sample: (market) => (market % 2) * 300 });
  expect((await estimate({ ...some, estimator: 'cler' })).converged).toBe(true);
  await expect(estimate({ ...some, estimator: 'mixed-logit' })).rejects.toThrow(/chosen by no sampled consumer/);
});

test('cler with surplus instruments accepts a zero share, and the others point to it', async () => {
  const products = spec.products.map((row, index) => (index === 5 ? { ...row, shares: 0 } : row));
  const consumers = spec.consumers.filter(({ market_ids, choice }) => market_ids !== 1 || choice !== 'p1');
  const unsold = { ...spec, products, consumers };
  for (const method of ['mpec', 'nfp'])
    expect((await estimate({ ...unsold, estimator: 'cler', method })).status).toBe('optimal');
  await expect(estimate({ ...unsold, estimator: 'mdle' })).rejects.toThrow(/data row 6.*"cler"/);
  await expect(estimate({ ...unsold, estimator: 'cler', instruments: ['cost'] })).rejects.toThrow(
    /more instruments than regressors/,
  );
});

test.each([
  [{ consumers: undefined }, /needs "consumers"/],
  [{ marketSize: undefined }, /needs "marketSize"/],
  [
    { consumers: tiny.consumers.with(2, { market_ids: 0, income: 1, choice: 'p9' }) },
    /data row 3.*no product "p9".*empty for the outside good/,
  ],
  [
    { consumers: tiny.consumers.with(2, { market_ids: 7, income: 1, choice: '' }) },
    /market "7", which has no products/,
  ],
  [{ products: tiny.products.map((row) => ({ ...row, population: 20 })) }, /sampled consumers, but by only/],
  [{ estimator: 'gmm' }, /"gmm" does not take "consumers"/],
])('a mistake is refused by name (%#)', async (change, message) => {
  await expect(estimate({ ...tiny, estimator: 'cler', ...change })).rejects.toThrow(message);
});

describeWithReference("Grumps's example", () => {
  const theta = ({ pi, sigma }) => [...Object.values(pi), ...Object.values(sigma)];
  const distance = (found, wanted) => Math.hypot(...wanted.map((value, i) => found[i] - value)) / Math.hypot(...wanted);
  const names = { cler: 'cler', 'cheap-cler': 'cheap', mdle: 'mdle', 'share-constraint': 'shareconstraint' };

  test('the suggested checks hold', async () => {
    const { published, independentCheck } = referenceCase('grumps-example');
    const example = await grumpsSpec();
    const fits = {};
    for (const [estimator, name] of Object.entries(names)) {
      const fit = (fits[estimator] = await estimate({ ...example, estimator, method: 'nfp' }));
      const wanted = published[name];
      expect(fit.converged).toBe(true);
      const errors = theta((estimator === 'share-constraint' ? fits.mdle : fit).standardErrors);
      theta(fit).forEach((value, p) => expect(Math.abs(value - wanted.theta[p])).toBeLessThan(errors[p] / 2));
      expect(distance(Object.values(fit.beta), wanted.beta)).toBeLessThan(0.05);
      expect(distance(fit.delta, wanted.delta)).toBeLessThan(0.05);

      const { beta, k } = openAndClose({ ...example, estimator: 'cler' });
      const times = (row) => row.reduce((sum, value, j) => sum + value * wanted.delta[j], 0);
      expectClose(beta.map(times), wanted.beta, 1e-10);
      expectClose(Math.hypot(...k.map(times)) ** 2 / 2, independentCheck.penaltyAtPublishedDelta[name], 1e-9);
    }
    expect(theta(fits.cler).map((value, p) => Math.sign(value - theta(fits.mdle)[p]))).toEqual([-1, 1, 1, 1, -1]);
    const [a, b, c, d, e] = published.cler.theta;
    const starts = { pi: { '1,income': a, 'ibu,income': b, 'ibu,age': c }, sigma: { 'ibu,ibu': d, 'abv,abv': e } };
    const excess =
      (await estimate({ ...example, ...starts, estimator: 'cler', steps: 0 })).objective - fits.cler.objective;
    expect(excess).toBeGreaterThan(0);
    expect(excess).toBeLessThan(0.25);
    expectClose(theta(fits.cler.standardErrors), independentCheck.halton.clerThetaStandardErrors, 0.25);
  });

  function openAndClose(model) {
    const { model: program, close } = openSession(buildProblem(model), { threads: 1 });
    close();
    return { beta: program.beta.rows, k: program.k };
  }
});
