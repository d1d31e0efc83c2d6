import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Matrix, SVD } from 'ml-matrix';
import { largestMagnitude } from '../../src/base/linear-algebra.js';
import { Random } from '../../src/base/random.js';
import { estimate } from '../../src/index.js';
import { absorb } from '../../src/model/absorb.js';
import { economy, mediumSizes } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

function effectOf(labels) {
  const levels = new Map([...new Set(labels)].map((label, code) => [label, code]));
  const codes = Int32Array.from(labels, (label) => levels.get(label));
  const sizes = new Float64Array(levels.size);
  for (const code of codes) sizes[code]++;
  return { codes, sizes };
}

const distance = (a, b) => largestMagnitude(a.map((value, row) => value - b[row]));

test('any effects, redundant or disconnected ones too, give the residual from their dummies', () => {
  const row = fc.tuple(fc.nat(11), fc.nat(6), fc.nat(2), fc.integer({ min: -1000, max: 1000 }));
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 50, size: 'max' }), (rows) => {
      const effects = [([a]) => a, ([, b]) => b, ([, , c]) => c, ([a]) => a % 3].map((of) => effectOf(rows.map(of)));
      const y = Float64Array.from(rows, (cells) => cells[3] / 7);
      const dummies = new Matrix(
        rows.map((_, i) => effects.flatMap(({ codes, sizes }) => Array.from(sizes, (_, l) => +(codes[i] === l)))),
      );
      const { leftSingularVectors: u, diagonal } = new SVD(dummies, { autoTranspose: true });
      const span = u.subMatrixColumn([...diagonal.keys()].filter((k) => diagonal[k] > 1e-8));
      const fitted = span.mmul(span.transpose().mmul(Matrix.columnVector([...y]))).to1DArray();
      const expected = y.map((value, i) => value - fitted[i]);
      expect(distance(absorb(effects, y), expected)).toBeLessThan(1e-10);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('a chain of effects, each joined only to the next, is absorbed to near rounding', () => {
  const random = new Random(2);
  const rows = Array.from({ length: 4000 }, (_, row) => row);
  const effects = [effectOf(rows.map((row) => row >> 2)), effectOf(rows.map((row) => (row + 2) >> 2))];
  const walks = effects.map(({ sizes }) => sizes.map((_, level) => level / 100 + random.normal()));
  const spanned = Float64Array.from(rows, (row) => walks[0][effects[0].codes[row]] + walks[1][effects[1].codes[row]]);
  const alternating = Float64Array.from(rows, (row) => (row % 2 ? 1 : -1));
  const both = spanned.map((value, row) => value + alternating[row]);
  expect(distance(absorb(effects, both), alternating)).toBeLessThan(1e-10);
  expect(largestMagnitude(absorb(effects, spanned))).toBeLessThan(1e-12);
  expect(() => absorb(effects, both, 50)).toThrow('could not be absorbed in 50 iterations');
});

const data = economy(5, mediumSizes.slice(0, 30));
const products = data.products.map((row, index) => ({ ...row, region: row.market_ids % 4, shift: index % 5 }));
const base = { ...data, products, steps: 1, threads: 1 };
const three = { absorb: ['product_ids', 'region', 'shift'] };
const dummies = 'C(product_ids) + C(region) + C(shift)';
const supply = { supplyInstruments: ['x', 'demand_instruments2'], beta: { prices: -1.5 }, linear: '1 + x + prices' };

test.each([
  ['demand', { ...three, linear: 'x + prices' }, { linear: `x + prices + ${dummies}` }],
  ['demand with no other regressor', { ...three, linear: '0' }, { linear: dummies }],
  ['costs', { ...supply, costs: 'cost', costsAbsorb: three.absorb }, { ...supply, costs: `cost + ${dummies}` }],
  [
    'costs with no other regressor',
    { ...supply, costs: '0', costsAbsorb: three.absorb },
    { ...supply, costs: dummies },
  ],
])('one-step estimates equal those with dummies, in %s', async (_, absorbed, explicit) => {
  const [fit, other] = [await estimate({ ...base, ...absorbed }), await estimate({ ...base, ...explicit })];
  expect([fit.status, other.status]).toEqual(['optimal', 'optimal']);
  const { objective, beta, sigma, pi, gamma = {}, standardErrors, xi, omega = [] } = fit;
  expectClose(other, { objective, beta, sigma, pi, gamma, standardErrors, xi: [...xi], omega: [...omega] }, 1e-5);
});

test('a regressor that the effects span only together is refused', async () => {
  const spanned = products.map((row) => ({ ...row, both: row.region / 3 + row.shift * 0.7 }));
  await expect(estimate({ ...base, ...three, products: spanned, linear: 'prices + both' })).rejects.toThrow(
    '"both" does not vary within',
  );
});
