import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Matrix, solve as solveDense } from 'ml-matrix';
import { InputError } from '../../src/base/errors.js';
import { AnalysisCache } from '../../src/solvers/analysis-cache.js';
import { loadIpopt } from '../../src/solvers/ipopt/load.node.js';
import {
  circles,
  densePlaces,
  floats,
  hs71,
  hs71Optimum,
  lowerPlaces,
  pattern,
  quadratic,
  rosenbrock,
  unconstrained,
} from './programs.js';
import { expectClose } from './solvers.js';

const listeners = () => process.eventNames().map((name) => [name, process.listenerCount(name)]);
const listenersBefore = listeners();
const ipopt = await loadIpopt();
const solve = (nlp, options = {}) => ipopt!(nlp, options);
const whereBuilt = ipopt ? describe : describe.skip;

function expectHs71(solution, digits = 6) {
  expect(solution.status).toBe('optimal');
  expectClose(solution.x, hs71Optimum.x, digits);
  expectClose(solution.multipliers, hs71Optimum.multipliers, digits);
  expect(solution.objective).toBeCloseTo(17.0140173, digits);
}

function logOf(nlp, options = {}) {
  const lines: string[] = [];
  return { ...solve(nlp, { ...options, log: (line) => lines.push(line) }), log: lines.join('\n') };
}

const scales = { variables: floats(0.5, 4, 3, 10), constraints: floats(25, 0.1) };
const oneVariable = { ...unconstrained, variableCount: 1, hessianPattern: pattern([[0, 0]]) };
/** No block's circle can have a negative squared radius. */
const impossible = { ...circles(3), upper: floats(9, 9, 9, 9, 9, 9, -1) };

whereBuilt('Ipopt finds the optimum', () => {
  test('with bounds, an inequality and an equality', () => expectHs71(solve(hs71)));
  test('in the units of the program when it is scaled', () => expectHs71(solve({ ...hs71, scales })));

  test.each([
    [{}, {}],
    [{ scales }, {}],
    [{}, { limited_memory_update_type: 'sr1' }],
  ])('with the limited-memory Hessian (%#)', (changes, ipoptOptions) => {
    const hessian = () => expect('the Hessian').toBe('unused');
    expectHs71(solve({ ...hs71, ...changes, hessian }, { hessian: 'limited-memory', ipoptOptions }), 5);
  });

  test.each([rosenbrock.hessianPattern, undefined])('without constraints (%#)', (hessianPattern) => {
    const solution = solve({ ...rosenbrock, hessianPattern });
    expect(solution.status).toBe('optimal');
    expectClose(solution.x, [1, 1]);
  });

  test('with a partition, slacks and a fixed variable', () => {
    const program = circles(6);
    const t = solve(program).x[0];
    expect(4 * t ** 3 + 4 * t - 12).toBeCloseTo(0, 6);
    const pin = (open) => program.start.map((_, j) => (j === 1 ? t : open));
    const { status, x } = solve({ ...program, lower: pin(-Infinity), upper: pin(Infinity) });
    expect([status, x[1]]).toEqual(['optimal', t]);
    expectClose(x, [...Array(12).fill(t), 2 * t * t]);
  });

  test('of a scaled quadratic program in one step, whatever the order of its entries', () => {
    const n = 7;
    const number = fc.integer({ min: -100, max: 100 }).map((k) => k / 100);
    const numbers = (length) => fc.array(number, { minLength: length, maxLength: length });
    const orders = (places) =>
      fc.oneof(
        fc.constantFrom(
          places,
          places.toReversed(),
          places.toSorted((p, q) => p[1] - q[1]),
          [...places, ...places],
        ),
        fc.shuffledSubarray(places),
      );
    const inputs = fc.tuple(orders(lowerPlaces(n)), orders(densePlaces(2, n)), numbers(84), numbers(n + 2));
    const check = ([qPlaces, aPlaces, values, side]) => {
      const q = [...qPlaces.map((place, k) => [...place, values[k]]), ...side.slice(2).map((_, j) => [j, j, 20])];
      const a = [...aPlaces.map((place, k) => [...place, values[56 + k]]), [0, 0, 9], [1, 1, 9]];
      const kkt = Matrix.zeros(n + 2, n + 2);
      for (const [i, j, value] of [...q, ...a.map(([i, j, value]) => [n + i, j, value])]) {
        kkt.set(i, j, kkt.get(i, j) + value).set(j, i, kkt.get(i, j));
      }
      const g = side.slice(0, n).map((value) => -value);
      const sizes = floats(...side).map((value) => 10 ** value);
      const scales = { variables: sizes.slice(0, n), constraints: sizes.slice(n) };
      const solution = solve({ ...quadratic(q, g, a, side.slice(n)), scales });
      expect(solution.iterations).toBeLessThanOrEqual(1);
      expectClose([...solution.x, ...solution.multipliers], solveDense(kkt, Matrix.columnVector(side)).to1DArray(), 9);
    };
    fc.assert(fc.property(inputs, check), { seed: 1, numRuns: 60 });
  });

  test('rather than the maximum next to the start', () => {
    const { x } = solve({
      ...oneVariable,
      start: floats(0.1),
      objective: ([a]) => Math.cos(a),
      gradient: ([a], out) => out.set([-Math.sin(a)]),
      hessian: ([a], s, _, out) => out.set([-s * Math.cos(a)]),
    });
    expect(Math.cos(x[0])).toBeCloseTo(-1, 10);
  });

  test('within the bounds exactly', () => {
    const { x } = solve({ ...rosenbrock, upper: floats(0.3, 9), scales: { variables: floats(0.7, 3) } });
    expect(x[0]).toBeLessThanOrEqual(0.3);
    expectClose(x, [0.3, 0.09]);
  });

  test('when every variable is fixed', () => {
    const fixedAt = (x) => solve({ ...circles(1), lower: x, upper: x });
    expect(fixedAt(floats(1, 1, 2))).toMatchObject({ status: 'optimal', objective: 3 });
    expect(fixedAt(floats(1, 1, 1)).status).toBe('infeasible');
  });
});

whereBuilt('Ipopt says why it ended', () => {
  test.each(['exact', 'limited-memory'])('infeasible, after its restoration phase (%s)', (hessian) => {
    const { status, log } = logOf(impossible, { hessian });
    expect(status).toBe('infeasible');
    expect(log).toMatch(/^ *\d+r/m);
  });

  test('at its own time limit', () => {
    expect(solve(hs71, { ipoptOptions: { max_cpu_time: 1e-9 } }).status).toBe('time-limit');
  });

  test.each([hs71, impossible])('stopped, at the iterate last reported (%#)', (nlp) => {
    for (let stop = 0; stop < solve(nlp).iterations; stop++) {
      const seen: { objective: number }[] = [];
      const solution = solve(nlp, { onIteration: (step) => (seen.push(step), step.iteration < stop) });
      expect(solution).toMatchObject({ status: 'stopped', iterations: stop });
      expect(seen).toHaveLength(stop + 1);
      expect(nlp.objective(solution.x)).toBeCloseTo(seen[stop].objective, 10);
    }
  });
});

whereBuilt("Ipopt's options", () => {
  test('override the general ones, as numbers or as text', () => {
    expect(solve(hs71, { maxIterations: 1, ipoptOptions: { max_iter: '3' } }).iterations).toBe(3);
    expect(solve(hs71, { tolerance: 1e-2 }).iterations).toBeLessThan(solve(hs71).iterations);
    expectHs71(solve(hs71, { ipoptOptions: { mu_strategy: 'adaptive', mu_init: 1, 'resto.tol': 1e-6 } }));
  });

  test.each([
    ['max_itr', 5],
    ['max_iter', 1.5],
    ['tol', -1],
    ['tol', 'small'],
    ['mu_strategy', 'fast'],
    ['linear_solver', 'ma57'],
    ['output_file', 'ipopt.out'],
  ])('refuse %s = %s by name', (name, value) => {
    const attempt = () => solve(hs71, { ipoptOptions: { [name]: value } });
    expect(attempt).toThrow(InputError);
    expect(attempt).toThrow(name);
  });

  test('refuse a contradiction', () => {
    const ipoptOptions = { mehrotra_algorithm: 'yes', mu_strategy: 'monotone' };
    expect(() => solve(hs71, { ipoptOptions })).toThrow(/refuses its options.*mu_strategy/);
  });

  test('govern the log', () => {
    expect(logOf(hs71).log).toMatch(/^iter +objective[^]*^EXIT: Optimal Solution Found\.$/m);
    expect(logOf(hs71, { ipoptOptions: { print_level: 0 } }).log).toBe('');
    expectHs71(logOf(hs71, { ipoptOptions: { print_level: 12 } }));
  });

  test('include its derivative checker', () => {
    const options = { maxIterations: 0, ipoptOptions: { derivative_test: 'second-order' } };
    expect(logOf(hs71, options).log).toContain('No errors detected');
    expect(logOf({ ...hs71, objective: () => 0 }, options).log).toMatch(/detected 4 error/);
  });
});

whereBuilt('the bridge to Ipopt', () => {
  test('starts from the given multipliers', () => {
    const multipliers = floats(-3e7, 0.25);
    expectClose(solve({ ...hs71, scales, multipliers }, { maxIterations: 0 }).multipliers, multipliers);
    expectHs71(solve({ ...hs71, multipliers: floats(...hs71Optimum.multipliers) }));
  });

  test.each([
    [{ start: floats(1) }, /start has 1 entries/],
    [{ lower: floats(1, 6, 1, 1) }, /variable 1/],
    [{ scales: { constraints: floats(1, 0) } }, /scales.constraints\[1\]/],
    [{ jacobianPattern: pattern([[2, 0]]) }, /outside a 2 × 4/],
    [{ hessianPattern: undefined }, /no exact Hessian/],
    [{ upper: floats(1, 1, 1, 5), constraintUpper: floats(25, 40) }, /2 equality constraints but only 1/],
  ])('refuses a malformed program (%#)', (changes, message) => {
    expect(() => solve({ ...hs71, ...changes }, { hessian: 'exact' })).toThrow(message);
  });

  test('nests solves', () => {
    const analysisCache = new AnalysisCache();
    const jacobian = (x, out) => {
      expectHs71(solve(hs71, { analysisCache }));
      hs71.jacobian(x, out);
    };
    expect(solve({ ...hs71, jacobian }, { analysisCache }).x).toEqual(solve(hs71).x);
    analysisCache.release();
  });

  test('reuses an analysis only for the same KKT pattern', () => {
    const kept: unknown[] = [];
    const analysisCache = new (class extends AnalysisCache {
      override keep(key, ldl) {
        kept.push(ldl);
        super.keep(key, ldl);
      }
    })();
    for (const changes of [{}, { scales }, { upper: floats(1, 5, 5, 5) }]) {
      expectHs71(solve({ ...hs71, ...changes }, { analysisCache }));
    }
    analysisCache.release();
    expect([kept[1] === kept[0], kept[2] === kept[0]]).toEqual([true, false]);
  });

  test('leaks nothing over a thousand solves', () => {
    // A leak would push later allocations to ever higher addresses.
    const addresses: number[] = [];
    const objective = (x) => (addresses.push(x.byteOffset), hs71.objective(x));
    const highest = (count) => {
      for (let k = 0; k < count; k++) solve({ ...hs71, objective }, { maxIterations: 2 });
      return Math.max(...addresses.splice(0));
    };
    const early = highest(100);
    expect(highest(1000) - early).toBeLessThan(16_000);
  });

  test('loads once and leaves no handlers on the process', async () => {
    expect(await loadIpopt()).toBe(ipopt);
    expect(listeners()).toEqual(listenersBefore);
  });
});
