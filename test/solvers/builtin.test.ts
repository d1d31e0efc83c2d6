import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../src/base/errors.js';
import { AnalysisCache } from '../../src/solvers/analysis-cache.js';
import { builtinSolver } from '../../src/solvers/builtin/solver.js';
import { chooseSolver } from '../../src/solvers/choose.js';
import { algebraic } from './algebra.js';
import { circles, floats, hs71, hs71Optimum, quadratic, rosenbrock } from './programs.js';
import { expectClose, solverNames, solvers } from './solvers.js';

const solve = (nlp, options = {}) => builtinSolver(nlp, options);
const scales = { variables: floats(0.5, 4, 3, 10), constraints: floats(25, 0.1) };
const impossible = { ...circles(3), upper: floats(9, 9, 9, 9, 9, 9, -1) };

describe.each(['exact', 'limited-memory'])('with the %s Hessian', (hessian) => {
  test.each([{}, { scales }])('the solution and multipliers are in the units of the program (%#)', (changes) => {
    const { solver, status, x, multipliers } = solve({ ...hs71, ...changes }, { hessian });
    expect([solver, status]).toEqual(['builtin', 'optimal']);
    expectClose([...x, ...multipliers], [...hs71Optimum.x, ...hs71Optimum.multipliers]);
  });

  test.each([6, 80])('%d blocks with slacks and a fixed variable are solved', (count) => {
    const program = circles(count);
    const t = solve(program, { tolerance: 1e-11 }).x[0];
    expect(4 * t ** 3 + (count - 2) * t - 2 * count).toBeCloseTo(0, 6);
    const pin = (open) => program.start.map((_, j) => (j === 1 ? t : open));
    const { status, x } = solve({ ...program, lower: pin(-Infinity), upper: pin(Infinity) }, { hessian });
    expect([status, x[1]]).toEqual(['optimal', t]);
    expectClose(x, [...Array(2 * count).fill(t), 2 * t * t]);
  });

  test('an infeasible program ends in the restoration phase', () => {
    const lines: string[] = [];
    expect(solve(impossible, { hessian, log: (line) => lines.push(line) }).status).toBe('infeasible');
    expect(lines.join('\n')).toMatch(/^ *\d+r/m);
  });

  test('restoration rescues the example of Wächter and Biegler (2000), on which Newton steps jam', () => {
    const subjectTo = ['x1**2 - x2 == 1', 'x1 - x3 == 0.5'];
    const nlp = algebraic({ minimise: 'x1', subjectTo, start: [-2, 3, 1] });
    const { status, x } = solve({ ...nlp, lower: floats(-Infinity, 0, 0), start: floats(-0.5, 3, 1) }, { hessian });
    expect(status).toBe('optimal');
    expectClose(x, [1, 0, 0.5]);
  });

  test('no point outside the bounds is evaluated', () => {
    const tenth = fc.integer({ min: -30, max: 9 }).map((k) => k / 10);
    const check = (top, first) => {
      const objective = (x) => (expect(x[0]).toBeLessThanOrEqual(top), rosenbrock.objective(x));
      const nlp = { ...rosenbrock, objective, start: floats(first, 1), upper: floats(top, Infinity) };
      const { status, x } = solve(nlp, { hessian });
      expect(status).toBe('optimal');
      expectClose(x, [top, top * top], 5);
    };
    fc.assert(fc.property(tenth, tenth, check), { seed: 1, numRuns: 25 });
  });

  test.each(['objective', 'gradient'])('a step is shortened where the %s is NaN', (name) => {
    let calls = 0;
    const patchy = (x, out) => (++calls % 3 === 0 ? (out?.fill(NaN), NaN) : rosenbrock[name](x, out));
    const { status, x } = solve({ ...rosenbrock, [name]: patchy }, { hessian });
    expect(status).toBe('optimal');
    expectClose(x, [1, 1]);
  });
});

test('a quadratic program with equalities takes one Newton step', () => {
  const q = [0, 1, 2].map((j) => [j, j, j + 1]);
  const a = [0, 1, 2].map((j) => [0, j, 1]);
  const { iterations, x, multipliers } = solve(quadratic(q, [0, 0, 0], a, [11]));
  expect(iterations).toBe(1);
  expectClose([...x, ...multipliers], [6, 3, 2, -6], 12);
});

test("a second-order correction keeps the full step on Maratos's example", () => {
  const start = [Math.cos(0.1), Math.sin(0.1)];
  const nlp = algebraic({ minimise: '2*(x1**2 + x2**2 - 1) - x1', subjectTo: ['x1**2 + x2**2 == 1'], start });
  const lines: string[] = [];
  expectClose(solve(nlp, { log: (line) => lines.push(line) }).x, [1, 0]);
  expect(lines[2]).toMatch(/1\.00e\+0$/);
});

test('with every variable fixed, the one point is feasible or not', () => {
  const fixedAt = (x) => solve({ ...circles(1), lower: x, upper: x });
  expect(fixedAt(floats(1, 1, 2))).toMatchObject({ status: 'optimal', objective: 3 });
  expect(fixedAt(floats(1, 1, 1)).status).toBe('infeasible');
});

test('a wrong gradient is not called optimal', () => {
  const uphill = (x, out) => (rosenbrock.gradient(x, out), out.set(out.map((entry) => -entry)));
  expect(solve({ ...rosenbrock, gradient: uphill }).status).toBe('stalled');
});

test.each([hs71, impossible])('a stopped solve returns the iterate last reported (%#)', (nlp) => {
  for (let stop = 0; stop < solve(nlp).iterations; stop++) {
    const seen: number[] = [];
    const onIteration = ({ iteration, objective }) => (seen.push(objective), iteration < stop);
    expect(solve(nlp, { onIteration })).toMatchObject({ status: 'stopped', iterations: stop, objective: seen[stop] });
  }
});

test.each(solvers)('a warm start saves $name iterations', ({ solve }) => {
  const cold = solve(hs71);
  const warm = solve({ ...hs71, start: cold.x, multipliers: cold.multipliers });
  expect(warm.iterations).toBeLessThanOrEqual(cold.iterations / 2);
  expectClose(warm.x, cold.x);
});

test('one cache serves both solvers and both Hessians, and changes no result', () => {
  const analysisCache = new AnalysisCache();
  for (const hessian of ['exact', 'limited-memory'])
    for (const { solve } of [...solvers, ...solvers.slice(-1)])
      expect(solve(hs71, { hessian, analysisCache }).x).toEqual(solve(hs71, { hessian }).x);
  analysisCache.release();
});

test.each([
  [{}, { ipoptOptions: { mu_init: 1 } }, /mu_init/],
  [{}, { tolerance: 0 }, /tolerance/],
  [{}, { maxIterations: NaN }, /maxIterations/],
  [{ hessianPattern: undefined }, { hessian: 'exact' }, /no exact Hessian/],
  [{ start: floats(1) }, {}, /start has 1 entries/],
])('bad input is refused (%#)', (changes, options, message) => {
  expect(() => solve({ ...hs71, ...changes }, options)).toThrow(InputError);
  expect(() => solve({ ...hs71, ...changes }, options)).toThrow(message);
});

test('the default solver is Ipopt where it is built', async () => {
  expect((await chooseSolver()).name).toBe(solverNames.includes('ipopt') ? 'ipopt' : 'builtin');
});
