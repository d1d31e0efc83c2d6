import { describe, expect, test } from '@jest/globals';
import { InputError } from '../../src/index.js';
import * as engine from '../../src/nlp.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { circles, hs71, hs71Optimum } from './programs.js';
import { expectClose, solverNames } from './solvers.js';

const { solve, checkDerivatives } = engine;
const bowl = {
  variableCount: 1,
  start: [0],
  objective: ([a]) => (a - 3) ** 2,
  gradient: ([a], out) => out.set([2 * (a - 3)]),
};

test('the entry exports two functions', () =>
  expect(Object.keys(engine).sort()).toEqual(['checkDerivatives', 'solve']));

test("the manual's program prints what the manual says", () => {
  const { stdout, stderr } = runExample(codeBlocks('docs/nlp.md', 'js')[0]);
  expect([stderr, stdout]).toEqual(['', codeBlocks('docs/nlp.md', 'text')[0]]);
});

describe.each(solverNames)('solve on %s', (solver) => {
  test('gives the optimum, its multipliers and a log', async () => {
    const lines: string[] = [];
    const { x, multipliers, ...rest } = await solve(hs71, { solver, onLog: (line) => lines.push(line) });
    expect(rest).toEqual({
      solver,
      status: 'optimal',
      objective: expect.closeTo(17.0140173, 6),
      iterations: expect.any(Number),
    });
    expectClose([...x, ...multipliers], [...hs71Optimum.x, ...hs71Optimum.multipliers]);
    expect(lines.length).toBeGreaterThan(rest.iterations);
  });

  test('needs neither constraints nor a Hessian', async () => expectClose((await solve(bowl, { solver })).x, [3]));

  test('takes an instance of a class, with fields of its own', async () => {
    class Bowl {
      variableCount = 1;
      start = [0];
      centre = 5;
      objective([a]) {
        return (a - this.centre) ** 2;
      }
      gradient([a], out) {
        out[0] = 2 * (a - this.centre);
      }
    }
    expectClose((await solve(new Bowl(), { solver })).x, [5]);
  });

  test('does not take a gradient that was returned, not filled, for zero', async () => {
    expect((await solve({ ...bowl, gradient: ([a]) => [2 * (a - 3)] }, { solver })).status).toBe('invalid-number');
  });

  test('resumes from restored points', async () => {
    const program = circles(2);
    let restorations = 0;
    const restore = ([u, v]) => (restorations++, { start: [u, v, u, v, u * u + v * v] });
    const { status, x } = await solve({ ...program, restoration: { restore, every: 1 } }, { solver });
    expect([status, restorations > 0]).toEqual(['optimal', true]);
    expectClose(x, [1, 1, 1, 1, 2]);
  });
});

test.each([
  [{ variableCount: 0 }, 'variableCount is 0'],
  [{ constraintCount: undefined }, 'constraintCount is missing'],
  [{ start: undefined }, 'start is missing'],
  [{ start: [1, 2] }, 'start has length 2; it needs 4'],
  [{ start: [1, NaN, 1, 1] }, 'start[1] is NaN'],
  [{ lower: [1, '1', 1, 1] }, 'lower[1] is of a wrong type'],
  [{ upper: [5, null, 5, 5] }, 'upper[1] is missing; it must be a finite number, or Infinity'],
  [{ lower: [1, 6, 1, 1] }, 'lower[1] is 6, but upper[1] is 5'],
  [{ constraintUpper: undefined }, 'constraintLower[0] is 25, but constraintUpper[0] is 0 by default'],
  [{ lowers: [] }, 'Did you mean "lower"?'],
  [{ scales: { variables: [1, 0, 1, 1] } }, 'scales.variables[1] is 0'],
  [{ scales: { variable: [1, 1, 1, 1] } }, 'Did you mean "variables"?'],
  [{ jacobianPattern: undefined }, 'jacobianPattern is missing'],
  [{ jacobianPattern: { rows: [2], columns: [0] } }, 'rows[0] is 2; it must be a whole number from 0 to 1'],
  [{ jacobianPattern: { rows: [0], columns: [0.5] } }, 'columns[0] is 0.5'],
  [{ jacobianPattern: { rows: [0], columns: [] } }, 'columns has length 0; it needs 1'],
  [{ hessianPattern: { rows: [0], columns: [1] } }, '(0, 1), is above the diagonal'],
  [{ hessianPattern: undefined }, 'hessianPattern is missing'],
  [{ hessian: undefined }, 'hessian is missing'],
  [{ objective: async () => 1 }, "objective's result is of a wrong type"],
  [{ partition: { variables: [0, 0, 1, 1], constraints: [0, -1] } }, 'Entry 2 of jacobianPattern joins blocks 0 and 1'],
  [{ restoration: {} }, 'restoration.restore is missing'],
])('malformed program %# is refused', async (changes, message) => {
  const program = { ...hs71, ...changes };
  await expect(solve(program)).rejects.toThrow(InputError);
  expect(() => checkDerivatives(program)).toThrow(message);
});

test.each([
  [{ maxIteration: 5 }, 'Did you mean "maxIterations"?'],
  [{ analysisCache: {} }, 'no option "analysisCache"'],
  [{ solver: 'knitro' }, '"solver" must be'],
  [{ tolerance: 0 }, 'a positive number'],
  [{ maxIterations: 1.5 }, 'a whole number'],
  [{ ipopt: { tol: true } }, 'texts and numbers'],
  [null, 'must be an object'],
])('the options %j are refused', (options, message) => expect(solve(hs71, options)).rejects.toThrow(message));
