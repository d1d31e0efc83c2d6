import { join } from 'node:path';
import { tmpdir } from 'node:os';
import { describe, expect, test } from '@jest/globals';
import { estimate, InputError, saveFit } from '../../src/index.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { smallModel } from '../support/small-model.js';

const small = smallModel();
// Markets are interleaved, so that the user's order is not the problem's.
const products = small.products
  .map((row, i) => ({
    ...row,
    clustering_ids: row.market_ids,
    z: row.cost ** 2,
    firm_ids: row.product_ids,
    w: Math.sin(i),
    nest: i % 2,
  }))
  .sort((a, b) => a.x - b.x);
const model = { ...small, products, threads: 1 };
const instruments = ['demand_instruments0', 'demand_instruments1', 'demand_instruments2'];
const sum = (values) => values.reduce((a, b) => a + b, 0);
const identity = (size) =>
  Array.from({ length: size }, (_, i) => Array.from({ length: size }, (_, j) => Number(i === j)));

function expectSame(fit, other, digits = 6) {
  expect([fit.status, other.status]).toEqual(['optimal', 'optimal']);
  for (const kind of ['beta', 'sigma', 'gamma']) {
    for (const label of Object.keys(other[kind] ?? {})) {
      expect(fit[kind][label]).toBeCloseTo(other[kind][label], digits);
      expect(fit.standardErrors[kind][label] / other.standardErrors[kind][label]).toBeCloseTo(1, 4);
    }
  }
}

const xiMoments = {
  name: 'mine',
  instruments: '0 + z',
  residuals: ({ xi }) => xi,
  gradient: (_, weights) => ({ xi: weights }),
};
const normal = {
  name: 'normal',
  value: ({ xi, extra: { sd } }) => sum(xi.map((e) => Math.log(sd) + (e / sd) ** 2 / 2)),
  gradient: ({ xi, extra: { sd } }) => ({
    xi: xi.map((e) => e / sd ** 2),
    extra: { sd: sum(xi.map((e) => 1 / sd - e ** 2 / sd ** 3)) },
  }),
};
const likelihood = {
  name: 'normal',
  terms: [normal, 'log-determinant'],
  parameters: { sd: { start: 0.2, lower: 1e-4 } },
  covariance: 'inverse-hessian',
};

describe('extra moments', () => {
  test.each([
    [{}, 6],
    [{ method: 'nfp', solver: 'builtin' }, 6],
    [{ weighting: 'clustered', standardErrors: 'clustered' }, 6],
    [{ weighting: 'unadjusted', standardErrors: 'unadjusted' }, 6],
    [{ absorb: ['product_ids'], linear: '0 + x + prices' }, 5],
    [{ starts: 3, threads: 2 }, 6],
  ])('equal an ordinary instrument, with %j', async (options, size) => {
    const common = { ...model, ...options, weightingMatrix: identity(size) };
    const fit = await estimate({ ...common, extraMoments: [xiMoments] });
    const ordinary = await estimate({ ...common, instruments: [...instruments, 'z'] });
    expectSame(fit, ordinary);
    expect(fit.objective).toBeCloseTo(ordinary.objective, 5);
    expect(fit.moments.labels.at(-1)).toBe('extra[mine,z]');
  });

  test('in delta and beta equal those in xi', async () => {
    const column = (label) => products.map((row) => (label === '1' ? 1 : row[label]));
    const byHand = {
      ...xiMoments,
      residuals: ({ delta, beta }) =>
        products.map((row, i) => delta[i] - beta['1'] - beta.x * row.x - beta.prices * row.prices),
      gradient: ({ beta }, weights) => ({
        delta: weights,
        beta: Object.fromEntries(
          Object.keys(beta).map((label) => [label, -sum(column(label).map((x, i) => x * weights[i]))]),
        ),
      }),
    };
    expectSame(
      await estimate({ ...model, extraMoments: [byHand] }),
      await estimate({ ...model, extraMoments: [xiMoments] }),
    );
  });

  test('reproduce a covariance restriction', async () => {
    const supply = { ...model, costs: '1 + cost', supplyInstruments: ['w'], beta: { prices: -1 } };
    const product = {
      name: 'covariance',
      residuals: ({ xi, omega }) => xi.map((e, i) => e * omega[i]),
      gradient: ({ xi, omega }, weights) => ({
        xi: weights.map((w, i) => w * omega[i]),
        omega: weights.map((w, i) => w * xi[i]),
      }),
    };
    expectSame(
      await estimate({ ...supply, extraMoments: [product] }),
      await estimate({ ...supply, covarianceInstruments: '1' }),
    );
  });
});

describe('a custom estimator', () => {
  test('of the GMM term alone is one step of GMM, without standard errors', async () => {
    const fit = await estimate({ ...model, estimator: { name: 'mine', terms: ['gmm'] } });
    const gmm = await estimate({ ...model, steps: 1 });
    expect([fit.status, fit.estimator, fit.estimatorName]).toEqual(['optimal', 'custom', 'mine']);
    expect(fit.sigma['x,x']).toBeCloseTo(gmm.sigma['x,x'], 6);
    expect(fit.standardErrors.beta.x).toBeNaN();
    expect(fit.warnings.join()).toMatch(/no standard errors.*inverse-hessian/);
  });

  test('gives least squares and its closed-form errors for plain logit', async () => {
    const logit = { products, linear: model.linear, endogenous: [], instruments: [] };
    const fit = await estimate({ ...logit, estimator: likelihood });
    const ols = await estimate({ ...logit, steps: 1, standardErrors: 'unadjusted' });
    expectSame(fit, ols);
    const sd = Math.sqrt(sum(ols.xi.map((e) => e * e)) / products.length);
    expect(fit.extra.sd).toBeCloseTo(sd, 7);
    expect(fit.standardErrors.extra.sd).toBeCloseTo(sd / Math.sqrt(2 * products.length), 6);
  });

  test.each(['mpec', 'nfp'])('reproduces ml by %s', async (method) => {
    // The joint density is that of ξ times that of the price equation's error given ξ.
    const names = ['one', 'x', ...instruments];
    const z = products.map((row) => names.map((name) => row[name] ?? 1));
    const etas = (extra) => products.map((row, i) => row.prices - sum(names.map((name, m) => extra[name] * z[i][m])));
    const joint = {
      name: 'joint',
      value: ({ xi, extra }) =>
        sum(
          etas(extra).map(
            (eta, i) =>
              Math.log(extra.a * extra.c) + (xi[i] / extra.a) ** 2 / 2 + ((eta - extra.b * xi[i]) / extra.c) ** 2 / 2,
          ),
        ),
      gradient({ xi, extra }) {
        const { a, b, c } = extra;
        const u = etas(extra).map((eta, i) => (eta - b * xi[i]) / c ** 2);
        return {
          xi: xi.map((e, i) => e / a ** 2 - b * u[i]),
          extra: {
            a: sum(xi.map((e) => 1 / a - e ** 2 / a ** 3)),
            b: -sum(u.map((v, i) => v * xi[i])),
            c: sum(u.map((v) => 1 / c - c * v ** 2)),
            ...Object.fromEntries(names.map((name, m) => [name, -sum(u.map((v, i) => v * z[i][m]))])),
          },
        };
      },
    };
    const noisy = { ...model, method, instruments };
    for (const [i, row] of products.entries()) z[i][2] = row.cost + 0.1 * row.w;
    noisy.products = products.map((row, i) => ({ ...row, demand_instruments0: z[i][2] }));
    const parameters = {
      a: { start: 0.2, lower: 1e-3 },
      b: { start: 0 },
      c: { start: 0.2, lower: 1e-3 },
      ...Object.fromEntries(names.map((name, m) => [name, { start: Number(m === 0 || m === 2) }])),
    };
    const fit = await estimate({
      ...noisy,
      estimator: { ...likelihood, terms: [joint, 'log-determinant'], parameters },
    });
    const ml = await estimate({ ...noisy, estimator: 'ml' });
    expectSame(fit, ml);
    expect(fit.objective + products.length * Math.log(2 * Math.PI)).toBeCloseTo(ml.objective, 6);
  });

  test('reads and moves sigma and a shared rho', async () => {
    const pull = {
      name: 'pull',
      value: ({ rho, sigma }) => 1e9 * ((rho - 0.2) ** 2 + (sigma['x,x'] - 0.7) ** 2),
      gradient: ({ rho, sigma }) => ({ rho: 2e9 * (rho - 0.2), sigma: { 'x,x': 2e9 * (sigma['x,x'] - 0.7) } }),
    };
    const fit = await estimate({
      ...model,
      nesting: 'nest',
      rho: 0.4,
      estimator: { name: 'pulled', terms: ['gmm', pull] },
    });
    expect(fit.rho).toBeCloseTo(0.2, 5);
    expect(fit.sigma['x,x']).toBeCloseTo(0.7, 5);
  });
});

describe('faults', () => {
  const withTerm = (changes) => ({
    estimator: { ...likelihood, terms: [{ ...normal, ...changes }, 'log-determinant'] },
  });
  const withMoments = (changes) => ({ extraMoments: [{ ...xiMoments, ...changes }] });
  const oneWrong = (_, weights) => ({ xi: weights.map((w, i) => (i === 17 ? 1.01 * w : w)) });
  const wrongLater = (point) => ({ ...normal.gradient(point), beta: { x: point.extra.sd < 0.15 ? 1e-2 : 0 } });
  test.each([
    [withMoments({ gradient: oneWrong }), /gradient of "mine" is wrong near the start. In xi\[17\]/],
    [withMoments({ residuals: ({ xi }) => xi.map((e) => 1e-9 * e), gradient: () => ({}) }), /"mine" is wrong/],
    [withTerm({ gradient: (point) => ({ xi: normal.gradient(point).xi }) }), /"normal" is wrong.*extra\["sd"\]/],
    [withTerm({ gradient: wrongLater }), /wrong near the estimates.*beta\["x"\]/],
    [withTerm({ gradient: () => ({ beta: { price: 1 } }) }), /"price", which is not a parameter.*"prices"/],
    [withTerm({ gradient: () => ({ omega: [] }) }), /"omega", which this model does not/],
    [withTerm({ value: () => NaN }), /"normal" is not finite near the start/],
    [withTerm({ value: async () => 1 }), /must be a number/],
    [withTerm({ gradient: undefined }), /"estimator.terms.0.gradient" is missing/],
    [withMoments({ residuals: () => [1] }), /residuals of "mine" must be an array of 180 numbers/],
    [{ extraMoments: [xiMoments, xiMoments] }, /"mine" twice/],
    [{ ...withMoments({}), estimator: 'el' }, /does not take "extraMoments"/],
    [{ ...withMoments({}), formulation: 'lifted' }, /does not cover extra moments/],
    [{ estimator: { ...likelihood, parameters: { sd: { start: -1, lower: 0 } } } }, /"sd" needs lower < upper/],
  ])('are refused by name (%#)', async (options, message) => {
    const error = await estimate({ ...model, ...options }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });

  test.each(['ipopt', 'builtin'])('thrown during a search on %s reach the caller', async (solver) => {
    const mine = new Error('mine');
    let searching = false;
    const value = (point) => {
      if (searching) throw mine;
      return normal.value(point);
    };
    await expect(
      estimate({ ...model, ...withTerm({ value }), solver, onIteration: () => (searching = true) }),
    ).rejects.toBe(mine);
  });

  test('saving names the function that it cannot hold', async () => {
    const fit = await estimate({ ...model, ...withMoments({}) });
    await expect(saveFit(fit, join(tmpdir(), 'user-terms.json'))).rejects.toThrow(
      /extraMoments.0.residuals" is a function/,
    );
  });
});

test.each(['extraMoments:', 'log-determinant'])(
  'the example with %s converges',
  (mark) => {
    const { stdout, stderr } = runExample(codeBlocks('docs/extending.md', 'js').find((code) => code.includes(mark)));
    expect([stderr, stdout.split(' ')[0]]).toEqual(['', 'optimal']);
  },
  60_000,
);
