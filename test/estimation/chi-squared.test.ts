import { expect, test } from '@jest/globals';
import { chiSquaredTest } from '../../src/estimation/chi-squared.js';

// From R's pchisq(statistic, degrees, lower.tail = FALSE).
test.each([
  [0.5, 1, 0.479500122187],
  [3.1, 1, 0.0782922941464],
  [3.84, 1, 0.0500435212487],
  [100, 1, 1.52397060483e-23],
  [1300, 1, 1.13037284415e-284],
  [4.1, 2, 0.128734903588],
  [200, 2, 3.72007597602e-44],
  [15, 20, 0.77640761302],
  [22.5, 20, 0.314006726227],
  [400, 37, 1.87491251133e-62],
  [1003, 1000, 0.467355487606],
  [1500, 1000, 1.0454640386e-22],
])('the tail beyond %d on %d degrees of freedom is %d', (statistic, degrees, expected) => {
  expect(Math.abs(chiSquaredTest(statistic, degrees).pValue / expected - 1)).toBeLessThan(1e-8);
});

test('the ends of the range', () => {
  expect([-1e-12, 0, 1e6, Infinity, NaN].map((value) => chiSquaredTest(value, 3).pValue)).toEqual([1, 1, 0, 0, NaN]);
});
