import { expect, test } from '@jest/globals';
import { measure } from '../../src/api/measure.js';
import { estimate } from '../../src/index.js';
import { DEFAULT_DESIGN, simulateStatic } from '../../src/simulation/static.js';
import { runBlp } from '../support/cli.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const bench = (...args) => runBlp(['bench', ...args]);
const write = scratchFiles();
const model = smallModel();
const tables = { products: write('p.csv', toCsv(model.products)), agents: write('a.csv', toCsv(model.agents)) };
const spec = (change = {}) => write('spec.json', JSON.stringify({ ...model, ...tables, threads: 1, ...change }));
const tiny = '--markets 15 --products 12 --draws 20 --intercept -1 --seed 3 --threads 1 --json'.split(' ');
const design = { ...DEFAULT_DESIGN, markets: 15, products: 12, draws: 20, intercept: -1, seed: 3 };
const simulated = { ...simulateStatic(design).spec, steps: 1, threads: 1 };

test('both methods reach the estimate of the simulated data, and the flags reach them', async () => {
  const fit = await estimate(simulated);
  const [plain, slow] = [[], ['--inner-loop', 'contraction', '--hessian', 'limited-memory']].map(
    (flags) => JSON.parse(bench(...tiny, ...flags).stdout).runs,
  );
  expect(plain).toMatchObject([{ method: 'mpec', iterations: fit.iterations }, { method: 'nfp' }]);
  for (const run of plain) {
    expect(run.objective).toBeCloseTo(fit.objective, 6);
    for (const key of ['evaluationSeconds', 'factorisationSeconds', 'otherSeconds', 'peakMegabytes'])
      expect(run[key]).toBeGreaterThan(0);
  }
  expect(slow[1].contractionSteps).toBeGreaterThan(5 * plain[1].contractionSteps);
  expect(slow[1].hessianEvaluations).toBeLessThan(plain[1].hessianEvaluations);
});

test('starts are those of estimate, and their work is summed', async () => {
  const [first, second] = [await measure(simulated), await measure(simulated, 1)];
  const both = await measure({ ...simulated, starts: 2 });
  for (const key of ['iterations', 'functionEvaluations', 'contractionSteps'])
    expect(both[key]).toBeCloseTo(first[key] + second[key], 8);
  expect(both.objective).toBeCloseTo((await estimate({ ...simulated, starts: 2 })).objective, 8);
});

test('a spec gives a table, even if its formulation is one that NFP has not', () => {
  const stdout = expect.stringMatching(/MPEC +NFP\nSeconds[^]*Status +optimal +optimal\n$/);
  expect(bench(spec({ formulation: 'lifted' }))).toMatchObject({ status: 0, stdout, stderr: '' });
});

test("a run that does not converge exits 1, and --hessian keeps the spec's other solver options", () => {
  const { status, stderr } = bench(spec({ solverOptions: { maxIterations: 1 } }), '--hessian', 'exact');
  expect([status, stderr]).toEqual([1, expect.stringContaining('NFP did not converge: iteration-limit')]);
});

test.each([
  [() => ['missing.json'], 'missing.json'],
  [() => [spec(), '--markets', '5'], 'not both'],
  [() => [spec({ steps: 0 })], 'no search to measure'],
  [() => ['--intercept', 'high'], 'Give a number'],
  [() => ['--markets', '1000000'], 'smaller size'],
])('bad input %# exits 2', (args, message) => {
  expect(bench(...args())).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});
