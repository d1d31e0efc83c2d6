import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import jStat from 'jstat';
import { gaussHermite, productRule } from '../../src/integration/gauss-hermite.js';
import { MAX_LEVEL, nestedRule } from '../../src/integration/nested.js';
import { buildRule, nodeCount } from '../../src/integration/rules.js';
import { sparseGrid } from '../../src/integration/sparse-grid.js';

const normalMoment = (power) => (power % 2 === 1 ? 0 : power === 0 ? 1 : (power - 1) * normalMoment(power - 2));

/** The error in a monomial's mean, relative to the size of the sum's terms. */
function momentError({ weights, nodes }, powers) {
  const terms = [...weights].map((weight, i) => powers.reduce((all, power, k) => all * nodes[k][i] ** power, weight));
  const error = terms.reduce((a, b) => a + b) - powers.reduce((all, power) => all * normalMoment(power), 1);
  return Math.abs(error) / terms.reduce((a, b) => a + Math.abs(b), 1);
}

function lineError({ weights, nodes }, order) {
  return Math.max(
    ...Array.from({ length: 2 * order }, (_, power) => momentError({ weights, nodes: [nodes] }, [power])),
  );
}

test('rules on a line are exact to degree 2n − 1', () => {
  for (const size of [1, 2, 3, 4, 9, 30, 60]) expect(lineError(gaussHermite(size), size)).toBeLessThan(1e-12);
  expect(lineError(gaussHermite(100), 50)).toBeLessThan(1e-12);
  for (let level = 1; level <= MAX_LEVEL; level++) expect(lineError(nestedRule(level), level)).toBeLessThan(1e-12);
  expect(lineError(gaussHermite(4), 5)).toBeGreaterThan(0.1);
});

test('grids are exact to the degree that they promise', () => {
  const powers = fc.array(fc.constantFrom(0, 1, 2, 2, 3, 4, 6), { minLength: 1, maxLength: 4 });
  const exact = fc.property(powers, (powers) => {
    const order = (degree) => Math.floor(degree / 2) + 1;
    const total = powers.reduce((a, b) => a + b);
    expect(momentError(productRule(order(Math.max(...powers)), powers.length), powers)).toBeLessThan(1e-12);
    expect(momentError(sparseGrid(order(total), powers.length), powers)).toBeLessThan(1e-12);
  });
  fc.assert(exact, { seed: 1, numRuns: 60 });
});

test("sparse grids have as many points as PyBLP's", () => {
  const counts = [1, 2, 3, 4, 5, 6, 7].map((level) => nodeCount('sparse-grid', level, 5));
  expect(counts).toEqual([1, 11, 51, 151, 401, 993, 2033]);
});

test.each(['halton', 'mlhs', 'monte-carlo'])('%s is independent standard normal, by seed and market', (name) => {
  const rule = buildRule(name, 4000, 3, 1, 'a');
  for (const powers of [[1], [0, 2], [0, 0, 2], [1, 1], [0, 1, 1], [2, 0, 2]])
    expect(momentError(rule, powers)).toBeLessThan(name === 'halton' ? 0.01 : 0.04);
  const first = (seed, market) => buildRule(name, 8, 2, seed, market).nodes;
  expect(first(1, 'ab')).toEqual(first(1, 'ab'));
  expect(first(1, 'ab')).not.toEqual(first(2, 'ab'));
  expect(first(1, 'ab')).not.toEqual(first(1, 'ba'));
});

test('Halton points fill every box of a 4 × 9 grid, and MLHS every slice', () => {
  const cells = (column, count) => [...column].map((x) => Math.floor(count * jStat.normal.cdf(x, 0, 1)));
  const [across, down] = buildRule('halton', 36, 2, 0, '1').nodes;
  expect(new Set(cells(across, 4).map((cell, i) => 9 * cell + cells(down, 9)[i])).size).toBe(36);
  for (const column of buildRule('mlhs', 50, 2, 0, '1').nodes) expect(new Set(cells(column, 50)).size).toBe(50);
});
