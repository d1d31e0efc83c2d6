import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ComputationError, InputError } from '../../src/base/errors.js';
import { summariseMonteCarlo } from '../../src/report/monte-carlo.js';
import { replicate } from '../../src/simulation/montecarlo/replicate.js';
import { accuracy, intervals } from '../../src/simulation/montecarlo/statistics.js';
import { summariseStudy } from '../../src/simulation/montecarlo/summarise.js';

const near = (values) => Object.fromEntries(Object.entries(values).map(([key, x]) => [key, expect.closeTo(x, 12)]));

test('bias, RMSE and their Monte Carlo errors equal values worked by hand', () => {
  // The misses are −1, 0 and 4, with variance 7; their squares are 1, 0 and 16, with variance 241/3.
  expect(accuracy([1, 2, 7], [2, 2, 3])).toEqual(
    near({
      mean: 10 / 3,
      bias: 1,
      spread: Math.sqrt(7),
      biasError: Math.sqrt(7 / 3),
      rmse: Math.sqrt(17 / 3),
      rmseError: Math.sqrt(241 / 9) / (2 * Math.sqrt(17 / 3)),
    }),
  );
  expect(accuracy([3], [1])).toEqual({ mean: 3, bias: 2, rmse: 2, spread: NaN, biasError: NaN, rmseError: NaN });
  expect(Object.values(accuracy([], []))).toEqual(Array(6).fill(NaN));
});

test('the mean square error is the squared bias plus the variance', () => {
  const estimates = fc.array(fc.double({ min: -100, max: 100, noNaN: true }), { minLength: 2 });
  const holds = (values) => {
    const { bias, spread, rmse } = accuracy(
      values,
      values.map(() => 1),
    );
    expect(rmse ** 2).toBeCloseTo(bias ** 2 + spread ** 2 * (1 - 1 / values.length), 8);
  };
  fc.assert(fc.property(estimates, holds), { seed: 1 });
});

test('an interval reaches 1.96 standard errors, and a missing one does not cover', () => {
  expect(intervals([1.95, -1.97, 0, 0, 5], [1, 1, NaN, Infinity, 4], 0, 8)).toEqual(
    near({ standardError: 2, coverage: 0.25, coverageError: Math.sqrt(3 / 128) }),
  );
});

const study = {
  design: 'scripted',
  settings: {},
  starts: 2,
  seed: 0,
  solver: 'builtin',
  methods: ['mpec'],
  truth: { a: 1 },
};
const found = (value, change = {}) => ({
  ...{ converged: true, status: 'optimal', objective: 0, convergedStarts: 2 },
  ...{ estimates: [value], standardErrors: [1], elasticity: -value, ...change },
});
const thrower = (error) => () => {
  throw error;
};

/** Each replication's estimator is one of these functions of the search. An error in place of one is the data's. */
async function scripted(script, methods = ['mpec']) {
  const own = { ...study, methods, replications: script.length };
  const samples = script.map((step, index) => {
    const sample = { trueElasticity: -1 - index, estimate: async (search) => step(search) };
    return replicate({ simulate: step instanceof Error ? thrower(step) : () => sample }, own, index);
  });
  return summariseStudy(own, await Promise.all(samples));
}

test('every kind of failure is counted and listed, and each statistic rests on the stated replications', async () => {
  const result = await scripted([
    () => found(2),
    () => found(1000, { converged: false, status: 'stalled', convergedStarts: 0 }),
    thrower(new ComputationError('Singular.')),
    new InputError('No outside share.'),
    () => found(4, { standardErrors: [NaN], convergedStarts: 1 }),
  ]);
  expect(result).toMatchObject({ converged: false, convergedCount: 2, convergedShare: 0.4, convergedStartsShare: 0.3 });
  expect(result.failures).toMatchObject([
    { replication: 2, status: 'stalled' },
    { replication: 3, status: 'error', message: 'Singular.' },
    { replication: 4, status: 'refused', message: 'No outside share.' },
    { replication: 5, status: 'no-standard-errors' },
  ]);
  expect(result.parameters).toMatchObject([{ mean: 3, bias: 2, rmse: Math.sqrt(5), standardError: 1, coverage: 0.2 }]);
  expect(result.elasticity).toMatchObject({ truth: -3, mean: -3, bias: 0, rmse: 1 });
  expect(summariseMonteCarlo(result)).toMatch(/2 of 5 replications converged[^]*Replication 4 \(seed \d+\): refused/);
});

test('a fault of our own ends the study, and is not passed off as a failed replication', async () => {
  await expect(scripted([thrower(new TypeError('A fault.'))])).rejects.toThrow('A fault.');
});

test('with both methods the top level is MPEC, and a failure of either shows', async () => {
  const apart = (mpec, nfp) => (search) => ({ mpec, nfp })[search.method];
  const result = await scripted(
    [
      apart(found(1), found(1 + 1e-6)),
      apart(found(1), found(2, { objective: -1 })),
      apart(found(1), found(2, { objective: 1 })),
      apart(found(1), found(1, { converged: false, status: 'stalled' })),
    ],
    ['mpec', 'nfp'],
  );
  expect(result).toMatchObject({ converged: false, method: 'mpec', convergedShare: 1, nfp: { convergedShare: 0.75 } });
  expect(result.agreement).toEqual({ bothConverged: 3, sameEstimates: 1, mpecLower: [3], nfpLower: [2] });
});
