import { expect, test } from '@jest/globals';
import { exportEstimates } from '../../src/report/export.js';
import { resultJson } from '../../src/report/json.js';
import { summarise } from '../../src/report/summary.js';

const checks = { shareResidual: 2e-15, reducedGradient: 3e-9, parametersOnBounds: [], hessianPositiveDefinite: true };
const result = {
  converged: true,
  status: 'optimal',
  objective: 4.5,
  beta: { prices: -62.729895 },
  sigma: { 'x,x': 0 },
  pi: {},
  standardErrors: { beta: { prices: 14.8 }, sigma: { 'x,x': NaN }, pi: {} },
  checks,
  starts: 1,
  optima: [],
  steps: [{}],
  warnings: [],
  method: 'mpec',
  formulation: 'compact',
  solver: 'ipopt',
  iterations: 8,
  seconds: 0.1,
  sizes: { rows: 2, markets: 1, moments: 5 },
  instruments: ['x', 'z0', 'z1', 'z2', 'z4'],
  endogenous: ['prices'],
  delta: Float64Array.of(1, Infinity),
};

test('the summary has the estimates, the checks and the instruments', () => {
  const text = summarise(result);
  expect(text).toMatch(/^Status +converged/);
  expect(text).toMatch(/Share residual +2.0e-15\nReduced gradient +3.0e-9/);
  expect(text).toMatch(/prices +-62.7299 +14.8000\n/);
  expect(text).toMatch(/x,x +0 +n\/a\n/);
  expect(text).toMatch(/Endogenous +prices\nInstruments +x, z0 to z2, z4$/);
});

test('a run that did not converge says so first and last', () => {
  const lines = summarise({ ...result, converged: false, status: 'unverified' }).split('\n');
  expect([lines[0], lines.at(-1)]).toEqual(Array(2).fill(expect.stringContaining('NOT CONVERGED (unverified)')));
});

test('bounds, curvature and warnings are shown, and control characters are not', () => {
  const doubts = { ...checks, parametersOnBounds: ['sigma[x,x]'], hessianPositiveDefinite: false };
  const text = summarise({ ...result, checks: doubts, warnings: ['Look \x1b[2J here.'] });
  expect(text).toMatch(/x,x .* on a bound/);
  expect(text).toContain('not positive definite');
  expect(text).toContain('Look \\x1b[2J here.');
});

test.each([
  ['cler', /^Status +converged \(optimal\). Delta's first-order[^]*\nDelta conditions +2.0e-15/],
  ['mixed-logit', /\nDelta conditions +2.0e-15/],
  ['share-constraint', /^Status +converged \(optimal\). The share residual[^]*\nShare residual +2.0e-15/],
])('the summary names the constraints of %s', (estimator, expected) => {
  expect(summarise({ ...result, estimator })).toMatch(expected);
});

test('no table names a kind of standard error where there are none', () => {
  const none = { ...result, standardErrors: { beta: { prices: NaN }, sigma: { 'x,x': NaN }, pi: {} } };
  const tables = (of) => [summarise(of), exportEstimates(of, 'markdown'), exportEstimates(of, 'latex')];
  for (const text of tables(result)) expect(text).toContain('Robust SE');
  for (const text of tables(none)) expect(text).toMatch(/Estimate[ |&]+SE/);
});

test.each([
  [0.05, '0.0500'],
  [1.234e-40, '1.23e-40'],
  [0, '<1e-300'],
  [NaN, 'n/a'],
])('the p-value %d is shown as %s', (pValue, text) => {
  expect(summarise({ ...result, likelihoodRatio: { degreesOfFreedom: 2, pValue } })).toContain(`p-value ${text}\n`);
});

test('the JSON has a version, plain arrays and no NaN', () => {
  const json = resultJson(result);
  expect(json).toMatchObject({ formatVersion: 1, delta: [1, null], standardErrors: { sigma: { 'x,x': null } } });
  expect(JSON.parse(JSON.stringify(json))).toEqual(json);
});
