import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { checkDerivatives } from '../../src/nlp.js';
import { algebraic } from './algebra.js';
import { hockSchittkowski } from './hock-schittkowski.js';
import { hs71 } from './programs.js';

/** The program with one entry of a derivative changed. */
const spoilt = (nlp, derivative, k, change) => ({
  ...nlp,
  [derivative](...args) {
    nlp[derivative](...args);
    args.at(-1)[k] = change(args.at(-1)[k]);
  },
});

/** The program without entry k of a pattern. */
function without(nlp, derivative, k) {
  const { rows, columns } = nlp[`${derivative}Pattern`];
  const drop = (array) => array.filter((_, entry) => entry !== k);
  const all = new Float64Array(rows.length);
  return {
    ...nlp,
    [`${derivative}Pattern`]: { rows: drop(rows), columns: drop(columns) },
    [derivative](...args) {
      nlp[derivative](...args.slice(0, -1), all);
      args.at(-1).set(all.subarray(0, k));
      args.at(-1).set(all.subarray(k + 1), k);
    },
  };
}

function placeOf(nlp, derivative, k) {
  const pattern = nlp[`${derivative}Pattern`];
  return { derivative, row: pattern?.rows[k] ?? 0, column: pattern?.columns[k] ?? k };
}

/** f = Σxⱼ³/3, c₀ = Σxⱼ²/2 and cⱼ = x₀xⱼ: a dense row and a dense column. */
function arrow(n) {
  const list = (length, entry) => Int32Array.from({ length }, (_, k) => entry(k));
  const later = (k) => 1 + ((k - n) % (n - 1));
  return {
    variableCount: n,
    constraintCount: n,
    start: new Float64Array(n).map((_, j) => 1 + (j % 7) / 7),
    jacobianPattern: {
      rows: list(3 * n - 2, (k) => (k < n ? 0 : later(k))),
      columns: list(3 * n - 2, (k) => (k < n ? k : k < 2 * n - 1 ? 0 : later(k))),
    },
    hessianPattern: {
      rows: list(2 * n - 1, (k) => (k < n ? k : later(k))),
      columns: list(2 * n - 1, (k) => (k < n ? k : 0)),
    },
    objective: (x) => x.reduce((sum, value) => sum + (value * value * value) / 3, 0),
    gradient: (x, out) => x.forEach((value, j) => (out[j] = value * value)),
    constraints(x, out) {
      for (let j = 1; j < n; j++) out[j] = x[0] * x[j];
      out[0] = x.reduce((sum, value) => sum + (value * value) / 2, 0);
    },
    jacobian(x, out) {
      out.set(x);
      out.set(x.subarray(1), n);
      out.fill(x[0], 2 * n - 1);
    },
    hessian(x, s, multipliers, out) {
      x.forEach((value, j) => (out[j] = 2 * s * value + multipliers[0]));
      out.set(multipliers.subarray(1), n);
    },
  };
}

describe('right derivatives pass', () => {
  test.each(hockSchittkowski)('on Hock–Schittkowski $number', ({ nlp }) => {
    expect(checkDerivatives(nlp)).toMatchObject({ ok: true, mismatches: [] });
  });

  test.each([
    ['1e12 + x1*x2', [1, 2]],
    ['(x1 + 1e6) * x2 - 1e6 * x2', [1, 2]],
    ['exp(40*x1) + x2', [1, 2]],
    ['sin(1e4*x1) * x2', [1, 2]],
    ['log(x1) * x2', [1e-5, 1e9]],
  ])('on %s, which is hard to difference', (minimise, start) => {
    expect(checkDerivatives(algebraic({ minimise, start })).mismatches).toEqual([]);
  });

  test('with no evaluation outside the bounds', () => {
    const nlp = algebraic({ minimise: 'sqrt(x1) * x2 * x3', start: [0, 9, 2], lower: [0, 1, 2], upper: [1, 1.001, 2] });
    const objective = (x) => {
      expect(x.every((value, j) => value >= nlp.lower[j] && value <= nlp.upper[j])).toBe(true);
      return nlp.objective(x);
    };
    expect(checkDerivatives({ ...nlp, objective })).toMatchObject({ ok: true, checked: ['gradient', 'hessian'] });
  });
});

describe('the checker names', () => {
  test.each([5, 300])('any one wrong, NaN or missing entry among %d variables', (n) => {
    const nlp = arrow(n);
    const faults = fc.constantFrom('wrong', 'nan', 'missing');
    const check = (derivative, pick, fault) => {
      const k = pick % (nlp[`${derivative}Pattern`]?.rows.length ?? n);
      const missing = fault === 'missing' && derivative !== 'gradient';
      const change = (value) => (fault === 'nan' ? NaN : value + 1e-3);
      const { ok, mismatches } = checkDerivatives(
        missing ? without(nlp, derivative, k) : spoilt(nlp, derivative, k, change),
      );
      expect([ok, mismatches]).toMatchObject([false, [{ ...placeOf(nlp, derivative, k), inPattern: !missing }]]);
    };
    fc.assert(fc.property(fc.constantFrom('gradient', 'jacobian', 'hessian'), fc.nat(), faults, check), {
      seed: 1,
      numRuns: 60,
    });
  });

  test('entries of a dense row and a dense column among 140,000 variables, in few evaluations', () => {
    const nlp = arrow(140_000);
    let calls = 0;
    const counted = { ...nlp, constraints: (x, out) => (calls++, nlp.constraints(x, out)) };
    const wrong = spoilt(without(counted, 'jacobian', 200_000), 'jacobian', 77_777, (value) => 1.01 * value);
    expect(checkDerivatives(wrong).mismatches).toMatchObject([
      { ...placeOf(nlp, 'jacobian', 200_000), supplied: 0, inPattern: false },
      { row: 0, column: 77_777, error: expect.closeTo(0.01, 3) },
    ]);
    expect(calls).toBeLessThan(500);
  });

  test('the ten worst entries, worst first, with their values', () => {
    const nlp = arrow(30);
    const gradient = (x, out) => x.forEach((value, j) => (out[j] = value * value * (1 + j / 100)));
    const { checked, mismatches, x } = checkDerivatives({ ...nlp, gradient });
    expect(checked).toEqual(['gradient', 'jacobian']);
    expect(mismatches.map(({ column }) => column)).toEqual([29, 28, 27, 26, 25, 24, 23, 22, 21, 20]);
    expect(mismatches[0]).toMatchObject({
      supplied: expect.closeTo(1.29 * x[29] ** 2, 9),
      estimated: expect.closeTo(x[29] ** 2, 5),
    });
  });

  test('a Hessian that forgets the factor of the objective', () => {
    const hessian = (x, _, multipliers, out) => hs71.hessian(x, 1, multipliers, out);
    expect(checkDerivatives({ ...hs71, hessian }).mismatches).toHaveLength(6);
  });

  test('a term that vanishes at the start', () => {
    const nlp = spoilt(algebraic({ minimise: 'x1*x2', start: [0, 0] }), 'gradient', 0, () => 0);
    expect(checkDerivatives(nlp).mismatches).toMatchObject([{ column: 0 }]);
  });

  test('an error that is large only in scaled units', () => {
    const tiny = algebraic({ minimise: 'x1', subjectTo: ['1e-9 * x1**2 == 0'], start: [1] });
    const nlp = spoilt(tiny, 'jacobian', 0, (value) => 2 * value);
    expect(checkDerivatives({ ...nlp, scales: { constraints: [1e-9] } }).mismatches[0].error).toBeCloseTo(1);
  });

  test('only errors above the tolerance', () => {
    const nlp = spoilt(hs71, 'hessian', 3, (value) => value + 1e-3);
    expect([checkDerivatives(nlp).ok, checkDerivatives(nlp, { tolerance: 0.1 }).ok]).toEqual([false, true]);
  });

  test('a function that is not finite', () => {
    expect(() => checkDerivatives(spoilt(hs71, 'constraints', 1, () => NaN))).toThrow('Constraint 1 is not finite');
  });
});
