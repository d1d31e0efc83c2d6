import { describe, expect, test } from '@jest/globals';
import { Random } from '../../src/base/random.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { estimate, InputError, sparsity } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { checkLiftable } from '../../src/model/lifted.js';
import { programSize } from '../../src/model/size.js';
import { expectExactDerivatives, startingError } from '../support/differences.js';
import { economy, mediumSizes, tinySizes, truth } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

const supply = { costs: '1 + cost', supplyInstruments: ['x', 'demand_instruments2'], beta: { prices: -6 } };
const variants = {
  'linear costs': {},
  logit: { random: undefined, demographics: undefined, sigma: undefined, pi: undefined },
  'log costs and log price': {
    linear: '1 + x + log(prices) + x:prices',
    beta: { 'log(prices)': -9, 'x:prices': 0.1 },
    costsType: 'log',
  },
  'profit weights and absorbed effects': {
    profitWeights: { 0: { 1: 0.4 } },
    costsAbsorb: ['nesting_ids'],
    costs: 'cost',
  },
};

describe.each(Object.keys(variants))('lifted supply with %s', (variant) => {
  const problem = buildProblem({ ...economy(3, [...tinySizes, [4, 2]]), ...supply, ...variants[variant] });
  const inspect = (use) => inspectProgram(problem, { formulation: 'lifted' }, use);

  test('the triplets agree with finite differences and with their count', () => {
    const random = new Random(1);
    inspect(({ nlp }) => {
      const multipliers = Float64Array.from({ length: nlp.constraintCount }, () => random.normal());
      expectExactDerivatives(
        nlp,
        nlp.start.map((value) => value + 0.03 * random.normal()),
        multipliers,
      );
      expect(programSize(problem, 'lifted')).toEqual({
        variables: nlp.variableCount,
        constraints: nlp.constraintCount,
        jacobianNonzeros: nlp.jacobianPattern.rows.length,
        hessianNonzeros: nlp.hessianPattern.rows.length,
      });
    });
  });

  test('the compact costs are feasible, and the multipliers make the costs and the auxiliaries stationary', () => {
    inspect(({ nlp, program }) => {
      const first = program.variables.find(({ name }) => name === 'u').offset;
      expect(startingError(nlp, first)).toBeLessThan(1e-8);
    });
  });
});

test.each([{}, { profitWeights: { 0: { 1: 0.4 } } }, variants.logit])(
  'two-step estimates with supply equal the compact ones, with %j',
  async (change) => {
    const spec = {
      ...economy(2, mediumSizes.slice(0, 30), 0.05),
      sigma: truth.sigma,
      pi: truth.pi,
      ...supply,
      beta: { prices: -2 },
      ...change,
    };
    const { beta, sigma, pi, gamma, objective, standardErrors } = await estimate(spec);
    const lifted = await estimate({ ...spec, formulation: 'lifted' });
    expect(lifted).toMatchObject({ converged: true, formulation: 'lifted' });
    expectClose(lifted, { beta, sigma, pi, gamma, objective, standardErrors }, 1e-6);
  },
);

test.each([
  [{ rho: 0.5 }, 'nests'],
  [{ distributions: { x: 'lognormal' } }, 'transformed coefficients'],
  [{ ...supply, covarianceInstruments: '1' }, 'covariance restrictions'],
])('%j is refused by name, also when only counting', async (change, name) => {
  const spec = { ...economy(1, tinySizes), ...change, formulation: 'lifted' };
  for (const call of [estimate, sparsity]) {
    await expect(call(spec)).rejects.toThrow(InputError);
    await expect(call(spec)).rejects.toThrow(`does not cover ${name}. Use formulation "compact"`);
  }
});

test('demographics that vary by product are refused by name', () => {
  const problem = buildProblem(economy(1, tinySizes));
  const tastes = problem.tastes.map((taste) => ({ ...taste, byProduct: taste.kind === 'pi' }));
  expect(() => checkLiftable({ ...problem, tastes })).toThrow('demographics that vary by product');
});
