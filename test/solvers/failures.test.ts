import { execFileSync } from 'node:child_process';
import { afterEach, describe, expect, test } from '@jest/globals';
import { algebraic } from './algebra.js';
import { hs71 } from './programs.js';
import { expectClose, solvers } from './solvers.js';

const callbacks = ['objective', 'gradient', 'constraints', 'jacobian', 'hessian'];
const squares = 'x1**2 + x2**2 + x3**2';

describe.each(solvers)('$name', ({ name, solve }) => {
  const usual = solve(hs71);
  afterEach(() => expect(solve(hs71)).toMatchObject({ status: 'optimal', x: usual.x }));

  test.each([
    { subjectTo: ['x1 + x2 >= 3', 'x1 + x2 <= 1'] },
    { subjectTo: ['x1 + x2 == 3', 'x1 + x2 == 1'] },
    { subjectTo: [`${squares} == -1`] },
    { subjectTo: [`${squares} <= 1`, 'x1 + x2 >= 3'] },
    { subjectTo: ['x1 * x2 == 9'], lower: 0, upper: 2 },
  ])('finds $subjectTo infeasible', (changes) => {
    expect(solve(algebraic({ minimise: squares, start: [1, 2, 0.5], ...changes })).status).toBe('infeasible');
  });

  test.each([
    { minimise: 'x1 - x1**2 + x2**2' },
    { minimise: '-x1*x2', subjectTo: ['x1 == 2*x2'] },
    { minimise: '-x1 - x2', subjectTo: ['x1 - x2 <= 1'], lower: 0 },
  ])('finds $minimise unbounded', (changes) => {
    expect(solve(algebraic({ start: [1, 2], ...changes })).status).toBe('unbounded');
  });

  describe.each([NaN, Infinity])('given %d', (value) => {
    test.each(callbacks)('by the %s reports an invalid number', (callback) => {
      const broken = (...args) => (args.length > 1 && args.at(-1).fill(value), value);
      expect(solve({ ...hs71, [callback]: broken }).status).toBe('invalid-number');
    });
  });

  test.each([{ minimise: 'x1 - log(x1)' }, { minimise: 'x1', subjectTo: ['log(x1) == 0'] }])(
    'shortens a step that ends in NaN (%#)',
    (changes) => {
      const nlp = algebraic({ start: [10], ...changes });
      const tried: number[] = [];
      const watched = (callback) => (x, out) => (tried.push(x[0]), nlp[callback](x, out));
      const { status, x } = solve({ ...nlp, objective: watched('objective'), constraints: watched('constraints') });
      expect(Math.min(...tried)).toBeLessThan(0);
      expect(status).toBe('optimal');
      expectClose(x, [1]);
    },
  );

  test.each([
    { subjectTo: ['x1 + x2 + x3 == 3', 'x1 + x2 + x3 == 3'] },
    { subjectTo: ['x1 * x2 * x3 == 1', '3 * x1 * x2 * x3 == 3'] },
    { subjectTo: ['x1 + x2 + x3 == 3', '0 * x1 == 0'] },
  ])('solves $subjectTo, whose Jacobian is rank deficient', (changes) => {
    const { status, x } = solve(algebraic({ minimise: squares, start: [1, 2, 0.5], ...changes }));
    expect(status).toBe('optimal');
    expectClose(x, [1, 1, 1]);
  });

  test.each([...callbacks, 'onIteration', 'log'])('passes on an exception from %s', (callback) => {
    const error = new RangeError('mine');
    let calls = 0;
    const failing = {
      [callback]: (...args) => {
        if (++calls === 3) throw error;
        return hs71[callback]?.(...args);
      },
    };
    expect(() => solve({ ...hs71, ...failing }, callback in hs71 ? {} : failing)).toThrow(error);
  });

  test('stops at a limit', () => {
    expect(solve(hs71, { maxIterations: 2 })).toMatchObject({ status: 'iteration-limit', iterations: 2 });
    expect(solve(hs71, { maxSeconds: 0 }).status).toBe('time-limit');
  });

  test('does not grow over a thousand solves', () => {
    const output = execFileSync(process.execPath, ['--expose-gc', 'test/solvers/thousand-solves.js', name]);
    const { before, after, endings } = JSON.parse(output.toString());
    expect(endings).toEqual({ optimal: 1248, 'invalid-number': 26, thrown: 26 });
    // Less than one of the program's vectors for each solve.
    expect(after - before).toBeLessThan(1_000_000);
  }, 60_000);
});
