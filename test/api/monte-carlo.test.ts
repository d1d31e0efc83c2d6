import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { Matrix, solve } from 'ml-matrix';
import { estimate, InputError, monteCarlo, simulate } from '../../dist/index.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { QUICK, timeless } from '../support/monte-carlo.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;
const listed = ({ beta, sigma }) => [...Object.values(beta), ...Object.values(sigma)];

test('a replication depends on the seed and its number alone', async () => {
  const heard = [];
  const [one, two, fewer, other] = await Promise.all([
    monteCarlo({ ...QUICK, replications: 3, method: 'both', threads: 1, onProgress: (state) => heard.push(state) }),
    monteCarlo({ ...QUICK, replications: 3, method: 'both', threads: 2 }),
    monteCarlo({ ...QUICK, replications: 2, method: 'nfp', threads: 1 }),
    monteCarlo({ ...QUICK, replications: 1, seed: 1 }),
  ]);
  expect(timeless(two)).toBe(timeless(one));
  const byNfp = one.samples.slice(0, 2).map((sample) => ({ ...sample, runs: sample.runs.slice(1) }));
  expect(timeless(fewer.samples)).toBe(timeless(byNfp));
  expect(new Set([...one.samples, ...other.samples].map((sample) => sample.trueElasticity)).size).toBe(4);
  expect(heard).toEqual([0, 1, 2, 3].map((done) => ({ done, total: 3, failed: 0 })));
}, 60_000);

test.each(['robust', 'identity'])(
  'with %s weights a replication is what simulate and estimate give',
  async (weighting) => {
    const [sample] = (await monteCarlo({ ...QUICK, replications: 1, weighting })).samples;
    const { markets, products, draws, starts, solver } = QUICK;
    const { spec, truth } = simulate({ markets, products, draws, seed: sample.seed });
    const bounds = { sigma: Object.fromEntries(Object.keys(truth.sigma).map((label) => [label, [0, null]])) };
    const weights = weighting === 'identity' && { steps: 1, weightingMatrix: Matrix.eye(42).to2DArray() };
    const fit = await estimate({ ...spec, bounds, starts, solver, seed: sample.seed, threads: 1, ...weights });
    const [run] = sample.runs;
    expect([...run.estimates]).toEqual(listed(fit));
    expect([...run.standardErrors]).toEqual(listed(fit.standardErrors));
    const elasticity = async (at) => mean([...(await at.elasticities({ own: true }))].map(({ value }) => value));
    expect(run.elasticity).toBeCloseTo(await elasticity(fit), 9);
    const fixed = { beta: { prices: [-3, -3] } };
    expect(sample.trueElasticity).toBeCloseTo(
      await elasticity(await estimate({ ...spec, sigma: truth.sigma, bounds: fixed, steps: 0 })),
      9,
    );

    const { prices } = spec.products;
    const names = Object.keys(spec.products).filter((name) => /^(x|demand_instruments)\d/.test(name));
    const z = new Matrix([prices.map(() => 1), ...names.map((name) => spec.products[name])]).transpose();
    const price = Matrix.columnVector(prices);
    const unexplained = z.mmul(solve(z, price)).sub(price).variance();
    expect(sample.firstStageRSquared).toBeCloseTo(1 - unexplained / price.variance(), 9);
    if (weights) expect(run.objective).toBeCloseTo(Matrix.rowVector(fit.xi).mmul(z).norm() ** 2 / z.rows, 7);
  },
  60_000,
);

test('bad options are refused by name, before anything is written', async () => {
  const study = `${dirname(write('unused/.keep', ''))}/study`;
  for (const [change, message] of [
    [{ design: undefined }, /^"design" is missing. It must be "static"/],
    [{ replication: 3 }, /no option "replication". Did you mean "replications"/],
    [{ replications: 1e9, starts: 0 }, /^"replications" must be a whole number from 1 to 100000.\n"starts" must/],
    [{ method: 'gmm' }, /^"method" must be "mpec" or "nfp" or "both"/],
    [{ instrumentPower: NaN }, /^"instrumentPower" must be a number from 0 to 10/],
    [{ markets: 100_000, products: 100 }, /limit is 1,000,000/],
    [{ study: '' }, /^"study" must be the path of a folder/],
    [{ onProgress: true }, /^"onProgress" must be a function/],
  ]) {
    const error = await monteCarlo({ ...QUICK, study, ...change }).catch((thrown) => thrown);
    expect([error instanceof InputError, error.message]).toEqual([true, expect.stringMatching(message)]);
  }
  await expect(monteCarlo()).rejects.toThrow('takes an object of options');
  expect(readdirSync(dirname(study))).toEqual(['.keep']);
});

test('failed replications are saved and read back as they were', async () => {
  const options = { ...QUICK, replications: 2, intercept: 50, study: dirname(write('failed/.keep', '')) };
  const first = await monteCarlo(options);
  const heard = [];
  const again = await monteCarlo({ ...options, onProgress: (state) => heard.push(state) });
  expect(first.failures.map(({ status }) => status)).toEqual(['refused', 'refused']);
  expect(heard).toEqual([{ done: 2, total: 2, failed: 2 }]);
  expect(again.samples[0].runs[0].estimates[0]).toBeNaN();
  expect(again.summary()).toBe(first.summary());
});

test("a folder of another study, or of the user's own files, is refused and left alone", async () => {
  const own = write('own/results.txt', 'mine');
  await expect(monteCarlo({ ...QUICK, study: dirname(own) })).rejects.toThrow('holds other files');
  expect([readFileSync(own, 'utf8'), ...readdirSync(dirname(own))]).toEqual(['mine', 'results.txt']);
  const study = dirname(write('other/.keep', ''));
  cpSync('test/fixtures/monte-carlo-v1/study', study, { recursive: true });
  const other = { ...QUICK, replications: 2, method: 'both', study, seed: 1, intercept: 0 };
  await expect(monteCarlo(other)).rejects.toThrow(/another study, which differs in .*intercept.*seed/);
});

test('a folder of the first format still gives its result', async () => {
  const study = dirname(write('first/.keep', ''));
  cpSync('test/fixtures/monte-carlo-v1/study', study, { recursive: true });
  const result = await monteCarlo({ ...QUICK, replications: 2, method: 'both', study });
  const expected = JSON.parse(readFileSync('test/fixtures/monte-carlo-v1/result.json', 'utf8'));
  expect(JSON.parse(JSON.stringify(result))).toMatchObject(expected);
});

test("the manual's example runs", () => {
  const { stdout, stderr } = runExample(codeBlocks('docs/monte-carlo.md', 'js')[0]);
  expect([stderr, stdout]).toEqual(['', expect.stringMatching(/2 of 2 replications converged[^]*Mean own elasticity/)]);
}, 60_000);
