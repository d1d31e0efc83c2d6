import { expect, test } from '@jest/globals';
import { checkSpec } from '../../src/model/spec-schema.js';

const valid = { products: [], linear: 'x' };

test.each([
  [{ sigmas: [] }, 'The spec has an unknown key "sigmas". Did you mean "sigma"?'],
  [{ solverOptions: { maxIter: 1 } }, '"solverOptions" has an unknown key "maxIter". Did you mean "maxIterations"?'],
  [{ linear: undefined }, '"linear" is missing. It must be a formula'],
  [{ products: undefined }, '"products" is missing'],
  [{ absorb: 'firm' }, '"absorb" must be a list of columns'],
  [{ steps: 1.5 }, '"steps" must be a whole number from 0 to 100'],
  [{ threads: 0 }, '"threads" must be a whole number from 1'],
  [{ method: 'other' }, '"method" must be "mpec"'],
  [{ sigma: [[NaN]] }, '"sigma" must be finite numbers'],
  [{ bounds: { beta: { x: [0] } } }, '"bounds.beta.x" must be [lower, upper]'],
  [{ onIteration: true }, '"onIteration" must be a function'],
])('%j is refused', (change, message) => expect(() => checkSpec({ ...valid, ...change })).toThrow(message));

test('faults are reported together, with the file', () => {
  expect(() => checkSpec({ ...valid, steps: -1, solver: 1 }, 's.json')).toThrow(/^s.json: "steps".*\ns.json: "solver"/);
});

test('no bound is null or infinite', () => {
  expect(() => checkSpec({ ...valid, bounds: { beta: { x: [-Infinity, null] } } })).not.toThrow();
});
