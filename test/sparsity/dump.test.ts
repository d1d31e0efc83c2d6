import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { spyPlot } from '../../src/report/spy.js';
import { matrixMarket } from '../../src/sparsity/matrix-market.js';
import { layAxis } from '../../src/sparsity/raster.js';
import { canonical, kktMatrix } from '../../src/sparsity/triplets.js';

const matrixOf = (rowCount, columnCount, symmetric, entries) => ({
  ...{ rowCount, columnCount, symmetric },
  rows: Int32Array.from(entries, ([row]) => row),
  columns: Int32Array.from(entries, ([, column]) => column),
  values: Float64Array.from(entries, ([, , value]) => value),
});
const written = (matrix) => [...matrixMarket(matrix)].join('');

test('the KKT matrix is written from 1, as a lower triangle with exact values or as a pattern', () => {
  const kkt = kktMatrix(matrixOf(2, 2, true, [[1, 0, 0.1 + 0.2]]), matrixOf(1, 2, false, [[0, 1, -1e-300]]));
  const banner = '%%MatrixMarket matrix coordinate';
  expect(written(kkt)).toBe(`${banner} real symmetric\n3 3 2\n2 1 0.30000000000000004\n3 2 -1e-300\n`);
  expect(written({ ...kkt, values: undefined })).toBe(`${banner} pattern symmetric\n3 3 2\n2 1\n3 2\n`);
});

test('entries are sorted, and those at one place add up', () => {
  const property = fc.property(fc.array(fc.tuple(fc.nat(3), fc.nat(4), fc.nat(9)), { maxLength: 40 }), (entries) => {
    const sums = new Map();
    for (const [i, j, value] of entries) sums.set(5 * i + j, (sums.get(5 * i + j) ?? 0) + value);
    const merged = [...sums].sort(([a], [b]) => a - b).map(([at, sum]) => [Math.floor(at / 5), at % 5, sum]);
    expect(written(canonical(matrixOf(4, 5, false, entries)))).toBe(written(matrixOf(4, 5, false, merged)));
  });
  fc.assert(property, { seed: 1 });
});

test('every band has room for a label, and its own cells from end to end', () => {
  const sizes = fc.array(fc.oneof(fc.nat(6), fc.nat(30_000)), { maxLength: 8 });
  const property = fc.property(sizes, (sizes) => {
    const { bands, edges, cellOf } = layAxis(sizes.map((size) => ({ name: 'x', size })));
    let first = 0;
    for (const { size, start, length } of bands) {
      expect(length).toBeGreaterThan(16);
      expect([edges[cellOf[first]], edges[cellOf[first + size - 1] + 1]]).toEqual([start, start + length]);
      first += size;
    }
    expect(new Set(cellOf).size).toBe(edges.length - 1);
  });
  fc.assert(property, { seed: 1 });
});

test('a plot draws both triangles, and keeps names as text', () => {
  const bands = [{ name: '<b>', size: 2 }];
  const svg = spyPlot({ title: 'H', matrix: matrixOf(2, 2, true, [[1, 0, 1]]), rowBands: bands, columnBands: bands });
  expect(svg).toContain('d="M300 0H600V300H300zM0 300H300V600H0z"');
  expect(svg).toContain('&#60;b&#62; (2)');
});
