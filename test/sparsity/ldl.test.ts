import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { InputError } from '../../src/base/errors.js';
import { Random } from '../../src/base/random.js';
import { analyse } from '../../src/sparsity/ldl.js';
import { build, compactKkt, controlKkt, liftedKkt, multiply } from './matrices.js';

const largest = (vector) => vector.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const fromEntries = (size, entries, blocks?) => build(size, (add) => entries.forEach((entry) => add(...entry)), blocks);

function eigenvalues({ size, pattern: { rows, columns }, values }) {
  const dense = Matrix.zeros(size, size);
  values.forEach((value, entry) => {
    const sum = dense.get(rows[entry], columns[entry]) + value;
    dense.set(rows[entry], columns[entry], sum).set(columns[entry], rows[entry], sum);
  });
  return new EigenvalueDecomposition(dense, { assumeSymmetric: true }).realEigenvalues;
}

function inertiaOf(spectrum) {
  const zero = 1e-13 * largest(spectrum);
  const positive = spectrum.filter((value) => value > zero).length;
  const negative = spectrum.filter((value) => value < -zero).length;
  return { positive, negative, zero: spectrum.length - positive - negative };
}

/** Factors, and solves a consistent system. Residuals are relative to the right-hand side. */
function run(matrix, blocks?) {
  const random = new Random(7);
  const b = multiply(
    matrix,
    Float64Array.from({ length: matrix.size }, () => random.normal()),
  );
  const residual = (x) => largest(multiply(matrix, x).map((value, i) => value - b[i])) / (largest(b) || 1);
  const ldl = analyse(matrix.size, matrix.pattern, blocks);
  const inertia = ldl.factor(matrix.values);
  const [plain, refined] = [b.slice(), b.slice()];
  ldl.solve(plain);
  const reported = ldl.solveRefined(matrix.values, refined);
  ldl.release();
  return { inertia, plain: residual(plain), refined: residual(refined), reported, stored: ldl.storedDoubles };
}

/** Entries in either triangle, some repeated; many zero diagonals; `copies` rows that are multiples of others. */
function randomMatrix({ seed, size, density, blockCount, copies }) {
  const random = new Random(seed);
  const blocks = Array.from({ length: size }, () => (random.uniform() < 0.15 ? -1 : 3 * random.integer(blockCount)));
  const dense = blocks.map(() => blocks.map(() => 0));
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const allowed = blocks[i] === blocks[j] || blocks[i] < 0 || blocks[j] < 0;
      if (allowed && random.uniform() < (i === j ? 0.4 : density)) dense[i][j] = dense[j][i] = random.normal();
    }
  }
  for (let n = 0; n < copies; n++) {
    const [source, factor] = [random.integer(size), random.normal()];
    dense.forEach((row) => row.push(factor * row[source]));
    dense.push(dense[source].map((value) => factor * value));
    blocks.push(blocks[source]);
  }
  const entries = [];
  dense.forEach((row, i) =>
    row.slice(0, i + 1).forEach((value, j) => {
      if (value === 0 && i !== j) return;
      if (random.uniform() < 0.2) entries.push([i, j, value / 2], [j, i, value / 2]);
      else entries.push(random.uniform() < 0.5 ? [i, j, value] : [j, i, value]);
    }),
  );
  return fromEntries(dense.length, entries, Int32Array.from(blocks));
}

describe('against a dense eigendecomposition', () => {
  const shapes = fc.record({
    seed: fc.nat(),
    size: fc.integer({ min: 1, max: 70 }),
    density: fc.constantFrom(0.02, 0.05, 0.1, 0.3, 1),
    blockCount: fc.integer({ min: 1, max: 6 }),
    copies: fc.constantFrom(0, 0, 1, 4),
  });

  test.each([true, false])('random matrices, partition given: %s', (partitioned) => {
    const property = fc.property(shapes, (shape) => {
      const matrix = randomMatrix(shape);
      const spectrum = eigenvalues(matrix);
      // Between these sizes it is a matter of taste whether an eigenvalue is zero.
      fc.pre(spectrum.every((value) => Math.abs(value) <= 1e-14 * largest(spectrum) || Math.abs(value) > 1e-7));
      const result = run(matrix, partitioned ? matrix.blocks : undefined);
      expect(result.inertia).toEqual(inertiaOf(spectrum));
      expect(result.plain).toBeLessThan(1e-7);
      expect(result.refined).toBeLessThan(1e-10);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    [
      'a dense matrix of several panels',
      () => randomMatrix({ seed: 1, size: 230, density: 1, blockCount: 1, copies: 3 }),
    ],
    ['a compact program', () => compactKkt(new Random(1), { markets: 9, products: 7 })],
    ['a compact program with no Hessian', () => compactKkt(new Random(2), { markets: 9, products: 7, hessian: 0 })],
    [
      'a lifted program',
      () => liftedKkt(new Random(3), { markets: 3, products: 3, draws: 3, parameters: 2, moments: 4 }),
    ],
  ])('%s', (_, make) => {
    const matrix = make();
    const expected = inertiaOf(eigenvalues(matrix));
    for (const blocks of [matrix.blocks, undefined]) {
      const result = run(matrix, blocks);
      expect(result.inertia).toEqual(expected);
      expect(result.refined).toBeLessThan(1e-12);
      expect(result.reported).toBeLessThan(1e-13);
    }
  });
});

describe('hard values', () => {
  test('scaling rows over sixteen orders of magnitude keeps the inertia', () => {
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const matrix = compactKkt(random, { markets: 5, products: 6, parameters: 3, moments: 5 });
      const expected = inertiaOf(eigenvalues(matrix));
      const scales = Array.from({ length: matrix.size }, () => 10 ** random.between(-8, 8));
      const { rows, columns } = matrix.pattern;
      const values = matrix.values.map((value, entry) => value * scales[rows[entry]] * scales[columns[entry]]);
      expect(run({ ...matrix, values }, matrix.blocks).inertia).toEqual(expected);
    }
  });

  test('a Hilbert matrix of condition 1e13 is not singular', () => {
    const hilbert = build(10, (add) => {
      for (let i = 0; i < 10; i++) for (let j = 0; j <= i; j++) add(i, j, 1 / (i + j + 1));
    });
    expect(run(hilbert).inertia).toEqual({ positive: 10, negative: 0, zero: 0 });
  });

  test('a repeated constraint is singular until it is regularised', () => {
    const repeated = (shift) =>
      fromEntries(4, [
        [0, 0, 1],
        [1, 1, 3],
        [2, 0, 0.1],
        [2, 1, 0.7],
        [3, 0, 0.1 * 3],
        [3, 1, 0.7 * 3],
        [2, 2, -shift],
        [3, 3, -shift],
      ]);
    expect(run(repeated(0)).inertia).toEqual({ positive: 2, negative: 1, zero: 1 });
    expect(run(repeated(1e-11)).inertia).toEqual({ positive: 2, negative: 2, zero: 0 });
  });

  test.each([NaN, Infinity])('%s gives no pivots, and spoils no later factorisation', (bad) => {
    const { size, pattern, values, blocks } = compactKkt(new Random(1), { markets: 4, products: 5 });
    const ldl = analyse(size, pattern, blocks);
    const before = ldl.factor(values);
    const spoiled = values.with(500, bad);
    expect(ldl.factor(spoiled)).toEqual({ positive: 0, negative: 0, zero: size });
    const b = new Float64Array(size).fill(1);
    expect(ldl.solveRefined(spoiled, b)).toBe(Infinity);
    expect(b.every(Number.isNaN)).toBe(true);
    expect(ldl.factor(values)).toEqual(before);
    expect(ldl.solveRefined(values, b.fill(1))).toBeLessThan(1e-14);
  });

  test.each([7, 8192, 10_000])('values streamed %i at a time give the same solution', (length) => {
    const { size, pattern, values, blocks } = compactKkt(new Random(1), { markets: 30, products: 25 });
    expect(values.length).toBeGreaterThan(2 * 8192);
    const ldl = analyse(size, pattern, blocks);
    const solutionWith = (source) => {
      const b = new Float64Array(size).fill(1);
      const inertia = ldl.factor(source);
      ldl.solve(b);
      return { inertia, b };
    };
    const stream = (add) => {
      for (let first = 0; first < values.length; first += length) add(values.subarray(first, first + length));
    };
    expect(solutionWith(stream)).toEqual(solutionWith(values));
    expect(() => ldl.factor((add) => add(values.subarray(1)))).toThrow(InputError);
    expect(() => ldl.factor((add) => [values, values].forEach(add))).toThrow(InputError);
    ldl.release();
  });

  test('stricter pivoting comes to an end, with the same inertia', () => {
    const { size, pattern, values } = liftedKkt(new Random(1), { markets: 6, products: 8, draws: 5 });
    const ldl = analyse(size, pattern);
    const inertia = ldl.factor(values);
    let steps = 0;
    for (; ldl.tightenPivoting(); steps++) {
      expect(ldl.factor(values)).toEqual(inertia);
      expect(ldl.solveRefined(values, new Float64Array(size).fill(1))).toBeLessThan(1e-14);
    }
    expect(steps).toBe(2);
  });

  test.each([1e6, 1e9])('pivoting gives way before delays swamp a lifted program with a Hessian of %d', (hessian) => {
    const matrix = liftedKkt(new Random(1), { markets: 8, products: 16, draws: 16, hessian });
    const ldl = analyse(matrix.size, matrix.pattern, matrix.blocks);
    const planned = ldl.storedDoubles;
    while (ldl.tightenPivoting());
    expect(ldl.factor(matrix.values).zero).toBe(0);
    expect(ldl.storedDoubles).toBeLessThan(2 * planned + 500_000);
    expect(ldl.solveRefined(matrix.values, new Float64Array(matrix.size).fill(1))).toBeLessThan(1e-12);
  });

  test('blocks that are all singular are delayed into the border, which makes room', () => {
    const random = new Random(1);
    const blocks = Int32Array.from({ length: 603 }, (_, row) => (row < 3 ? -1 : row));
    const matrix = build(603, (add) => {
      for (let row = 3; row < 603; row++) for (let k = 0; k < 3; k++) add(row, k, random.normal());
    });
    const result = run(matrix, blocks);
    expect(result.inertia).toEqual({ positive: 3, negative: 3, zero: 597 });
    expect(result.refined).toBeLessThan(1e-12);
  });

  test('matrices without rows or entries', () => {
    expect(run(fromEntries(0, [])).inertia).toEqual({ positive: 0, negative: 0, zero: 0 });
    expect(run(fromEntries(3, [])).inertia).toEqual({ positive: 0, negative: 0, zero: 3 });
  });
});

describe('storage is linear', () => {
  const compact = (options) => (markets) => compactKkt(new Random(1), { markets, products: 10, ...options });
  const lifted = (markets) => liftedKkt(new Random(1), { markets, products: 8, draws: 5 });

  test.each([
    ['in markets', compact({}), true],
    ['with a huge border', compact({ border: 1e9 }), true],
    ['with a tiny Hessian', compact({ hessian: 1e-12 }), true],
    ['with a huge Hessian', compact({ hessian: 1e8 }), true],
    ['without a partition', compact({}), false],
    ['in a lifted program', lifted, true],
    ['in a lifted program without a partition', lifted, false],
    ['in a control problem', (count) => controlKkt(new Random(1), { steps: 50 * count }), false],
  ])('%s', (_, make, partitioned) => {
    const [small, large] = [50, 200].map((count) => {
      const matrix = make(count);
      const result = run(matrix, partitioned ? matrix.blocks : undefined);
      expect(result.inertia.zero).toBe(0);
      expect(result.inertia.negative).toBeGreaterThanOrEqual(matrix.constraints);
      expect(result.refined).toBeLessThan(1e-12);
      expect(result.stored).toBeLessThan(12 * matrix.values.length);
      return result.stored;
    });
    expect(large / small).toBeLessThan(4.2);
  });
});

describe('bad input', () => {
  const pattern = (rows, columns) => ({ rows: Int32Array.from(rows), columns: Int32Array.from(columns) });

  test.each([
    [pattern([0, 2], [0, 1]), undefined, /Entry 1 .* row 2 and column 1, is out of range/],
    [pattern([0], [-1]), undefined, /out of range/],
    [pattern([0, 1], [0]), undefined, /2 row indices but 1 column/],
    [pattern([1], [0]), Int32Array.of(0, 1), /joins blocks 1 and 0/],
    [pattern([1], [0]), Int32Array.of(0), /covers 1 rows/],
    [pattern([1], [0]), Int32Array.of(0, -2), /row 1 in block -2/],
  ])('is refused: %#', (entries, blocks, message) => {
    expect(() => analyse(2, entries, blocks)).toThrow(InputError);
    expect(() => analyse(2, entries, blocks)).toThrow(message);
  });

  test('calls out of turn are refused', () => {
    const ldl = analyse(1, pattern([0], [0]));
    expect(() => ldl.solve(Float64Array.of(1))).toThrow(/before solving/);
    expect(() => ldl.factor(Float64Array.of(1, 2))).toThrow(/needs 1 values, not 2/);
    ldl.release();
    expect(() => ldl.factor(Float64Array.of(1))).toThrow(/released/);
  });
});
