import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Matrix } from 'ml-matrix';
import { Random } from '../../src/base/random.js';
import { resampledMarkets } from '../../src/estimation/simulation-error.js';
import { estimate, InputError } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { userWeights, weightRootOf } from '../../src/model/moment-units.js';
import { codeBlocks } from '../support/docs.js';
import { expectClose } from '../support/reference.js';
import { demand, withSupply } from './pyblp/model.js';

const identity = (size) => Matrix.eye(size).to2DArray();
const edited = (m, n, value) => Matrix.eye(8).set(m, n, value).to2DArray();
const sum = (values) => values.reduce((a, b) => a + b, 0);

const micro = {
  datasets: { survey: { observations: 500 } },
  moments: [{ name: 'income', observed: 0.01, mean: { agent: 'income', choice: 'prices' } }],
};

describe('a given W', () => {
  test('micro moments come last, as observed less fitted, and are weighted by N times their entry', async () => {
    const {
      weightingMatrix,
      moments,
      micro: fitted,
      objective,
    } = await estimate({ ...demand, micro, weightingMatrix: identity(9), steps: 0 });
    expect(moments.labels[8]).toBe('micro[income]');
    expectClose(moments.values[8], 0.01 - fitted[0].fitted, 1e-12);
    expectClose(objective, 120 * sum(moments.values.map((value) => value ** 2)), 1e-9);
    expectClose(weightingMatrix, identity(9), 1e-7);
  });

  test("a fit's own W gives the fit again in one step, and its moments give the objective", async () => {
    const fit = await estimate(withSupply);
    const { beta, gamma, objective, standardErrors, weightingMatrix, moments } = fit;
    const again = await estimate({ ...withSupply, weightingMatrix, steps: 1, starts: 2 });
    expectClose(again, { beta, gamma, objective, standardErrors, weightingMatrix }, 1e-6);
    const g = Matrix.columnVector(moments.values);
    expectClose(fit.sizes.rows * g.transpose().mmul(new Matrix(weightingMatrix)).mmul(g).get(0, 0), objective, 1e-9);
    expect(moments.labels.slice(5)).toEqual([
      'demand[demand_instruments5]',
      'demand[1]',
      'demand[x]',
      'supply[supply_instruments0]',
      'supply[supply_instruments1]',
      'supply[1]',
      'supply[w]',
    ]);
  });

  test('it survives the change of units, also with moments that have no instruments', () => {
    const problem = buildProblem({ ...withSupply, covarianceInstruments: '1 + x' });
    fc.assert(
      fc.property(fc.nat(), fc.integer({ min: 14, max: 17 }), (seed, size) => {
        const random = new Random(seed);
        const root = Matrix.rand(2 * size, size, { random: () => random.normal() });
        const weights = root.transpose().mmul(root).to2DArray();
        expectClose(userWeights(problem, weightRootOf(problem, weights)), weights, 1e-6);
      }),
      { seed: 1, numRuns: 10 },
    );
  });
});

test.each([
  [{ weightingMatrix: identity(7) }, /8 × 8, but it has 7 rows.*demand\[demand_instruments0\].*demand\[x\]/],
  [{ weightingMatrix: [] }, /8 × 8, but it has 0 rows/],
  [{ weightingMatrix: [[1], ...identity(8).slice(1)] }, /row 1 has 1 column/],
  [{ weightingMatrix: edited(0, 3, 0.5) }, /not symmetric: row 1, column 4/],
  [{ weightingMatrix: edited(2, 2, -1) }, /not positive definite/],
  [{ weightingMatrix: edited(2, 2, 0) }, /not positive definite/],
  [{ weightingMatrix: edited(2, 2, NaN) }, /"weightingMatrix.2.2" must be a finite number/],
  [{ resampleDraws: 5, micro }, /does not cover micro moments/],
  [{ resampleDraws: 1 }, /from 2 to 10000/],
  [{ resampleDraws: 5, random: undefined, demographics: undefined, sigma: undefined, pi: undefined }, /no draws/],
  [
    {
      resampleDraws: 5,
      agents: undefined,
      demographics: undefined,
      pi: undefined,
      integration: { rule: 'product', size: 5 },
    },
    /"product" leaves nothing to resample/,
  ],
])('bad choice %# is refused', async (change, message) => {
  const refusal = estimate({ ...demand, ...change });
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(message);
});

test.each([
  [{}, /Weights +robust, from centred moments/],
  [{ centreMoments: false, weighting: 'clustered' }, /Weights +clustered, from uncentred moments/],
  [{ steps: 1 }, /Weights +two-stage least squares/],
  [{ steps: 1, weightingMatrix: identity(8) }, /Weights +the given weightingMatrix/],
  [JSON.parse(codeBlocks('docs/weights.md', 'json')[0]), /Simulation error +counted, from 100 resamples/],
])('the summary says how the moments were weighted (%#)', async (change, line) => {
  expect((await estimate({ ...demand, ...change })).summary()).toMatch(line);
});

describe('simulation error', () => {
  const alone = { ...withSupply, threads: 1, demographics: undefined, pi: undefined, agents: undefined, steps: 1 };
  const size = 400;
  const table = (seed) => {
    const random = new Random(seed);
    const rows = [...Array(20 * size).keys()];
    return { market_ids: rows.map((i) => Math.floor(i / size)), nodes0: rows.map(() => random.normal()) };
  };

  test.each([
    ['a random rule', (seed) => ({ ...alone, integration: { rule: 'monte-carlo', size, seed } })],
    ['a table', (seed) => ({ ...alone, agents: table(seed) })],
  ])(
    'with %s it adds the variance that the estimates have over sets of draws',
    async (_, spec) => {
      const fits = [];
      for (let seed = 0; seed < 60; seed++) fits.push(await estimate(spec(seed)));
      const corrected = await estimate({ ...spec(0), resampleDraws: 200 });
      for (const [kind, label] of [
        ['beta', '1'],
        ['beta', 'x'],
        ['sigma', 'x,x'],
      ]) {
        const added = corrected.standardErrors[kind][label] ** 2 - fits[0].standardErrors[kind][label] ** 2;
        const ratio = added / Matrix.rowVector(fits.map((fit) => fit[kind][label])).variance();
        expect(ratio).toBeGreaterThan(0.6);
        expect(ratio).toBeLessThan(1.6);
      }
    },
    30_000,
  );

  test('it lowers the updated W, and depends on the seed alone', async () => {
    const spec = { ...demand, resampleDraws: 10 };
    const [plain, first, second, other] = await Promise.all([demand, spec, spec, { ...spec, seed: 1 }].map(estimate));
    first.weightingMatrix.forEach((row, m) => expect(row[m]).toBeLessThan(plain.weightingMatrix[m][m]));
    expect(second.standardErrors).toEqual(first.standardErrors);
    expect(other.objective).not.toBe(first.objective);
  });

  test('a bootstrap keeps the total weight, and each agent with all its nodes', () => {
    const { market_ids, income } = demand.agents;
    const agents = { market_ids, income, weights: income.map((value) => 2 + value) };
    const problem = buildProblem({ ...demand, agents, integration: { rule: 'product', size: 3 }, resampleDraws: 2 });
    const before = problem.markets[0].agents;
    const after = resampledMarkets(problem, problem.resampling, 0)[0].agents;
    expect(sum(after.weights)).toBeCloseTo(sum(before.weights), 12);
    expect(after.traits[0]).toEqual(before.traits[0]);
    expect(after.traits[1]).not.toEqual(before.traits[1]);
    expect([...before.traits[1]]).toEqual(expect.arrayContaining([...after.traits[1]]));
  });
});
