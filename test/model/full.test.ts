import { expect, test } from '@jest/globals';
import { Matrix } from 'ml-matrix';
import { Random } from '../../src/base/random.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { openSession } from '../../src/estimation/session.js';
import { moveToStart, seededStart } from '../../src/estimation/starts.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { programSize } from '../../src/model/size.js';
import { expectExactDerivatives, expectExactProfile } from '../support/differences.js';
import { withDistances } from '../support/distances.js';
import { economy, tinySizes } from '../support/economy.js';
import { surveys } from '../support/micro.js';

const logit = { random: undefined, demographics: undefined, sigma: undefined, pi: undefined };
const nests = { rho: { 0: 0.3, 1: 0.6, 2: 0.1 } };
const supply = { costs: '1 + cost', supplyInstruments: ['x', 'demand_instruments2'], beta: { prices: -6 } };
const logPrice = { linear: '1 + x + log(prices) + x:prices', beta: { 'log(prices)': -9, 'x:prices': 0.1 } };
const transformed = { distributions: { prices: 'negative-lognormal', x: 'logit' } };
const profitWeights = { 0: { 1: 0.4 }, 1: { 0: 0.1 } };

// The last market spans two of the kernels' chunks of draws.
const data = economy(3, [...tinySizes, [7, 90]]);
const distances = withDistances(data);

const micro = (removeGroup) => surveys({ removeGroup, markets: [1, 4, 6] });

const variants = {
  'demographics by product': distances,
  'demographics by product, nests and a transformed coefficient': {
    ...distances,
    rho: 0.5,
    distributions: { x: 'logit' },
    pi: { 'x,income': 0.3, 'prices,distance': -0.2 },
  },
  'demographics by product and supply': { ...distances, ...supply },
  'demographics by product, nests and supply': { ...distances, ...supply, ...logPrice, rho: 0.5 },
  'two absorbed effects on each side': {
    ...supply,
    covarianceInstruments: '1',
    absorb: ['firm_ids', 'nesting_ids'],
    costsAbsorb: ['nesting_ids', 'market_ids'],
  },
  'nested logit': { ...logit, rho: 0.4 },
  'one ρ': { rho: 0.7 },
  'a ρ for each nest': nests,
  'transformed coefficients': transformed,
  'nests and transformed coefficients': { ...nests, ...transformed },
  'logit supply': { ...logit, ...supply },
  'log costs and log price': { ...supply, ...logPrice, costsType: 'log' },
  'clipped costs': { ...supply, costsBounds: [1.4, 2.5] },
  'supply with everything': { ...supply, ...logPrice, ...nests, ...transformed, profitWeights },
  'micro moments': { micro: micro() },
  'micro moments and demographics by product': { ...distances, micro: micro() },
  'micro moments, a group removed, and supply': { micro: micro('firm_ids'), ...supply, ...transformed },
  'micro moments and nests': { micro: micro(), ...nests, ...transformed },
  'micro moments, a group removed, and nests': { micro: micro('firm_ids'), ...nests },
  'covariance restrictions': {
    ...supply,
    costsType: 'log',
    covarianceInstruments: '1 + x',
    absorb: ['firm_ids'],
    costsAbsorb: ['nesting_ids'],
  },
};
const problemOf = (variant) => buildProblem({ ...data, ...variants[variant] });

test.each(Object.keys(variants))(
  'the triplets agree with finite differences and with their count, with %s',
  (variant) => {
    const random = new Random(1);
    const problem = problemOf(variant);
    inspectProgram(problem, {}, ({ program, nlp }) => {
      const multipliers = Float64Array.from({ length: nlp.constraintCount }, () => random.normal());
      const x = nlp.start.map((value) => value + 0.03 * random.normal());
      expectExactDerivatives(program.exactHessian ? nlp : { ...nlp, hessianPattern: undefined }, x, multipliers);
      expect(programSize(problem, 'compact')).toEqual({
        variables: nlp.variableCount,
        constraints: nlp.constraintCount,
        jacobianNonzeros: nlp.jacobianPattern.rows.length,
        hessianNonzeros: nlp.hessianPattern.rows.length,
      });
    });
  },
);

test.each(Object.keys(variants))(
  'the reduced gradient and Hessian agree with finite differences, with %s',
  (variant) => {
    const problem = problemOf(variant);
    const { model, profile, close } = openSession(problem, {});
    moveToStart(problem, model, seededStart(problem, 0, 0));
    // Micro moments begin with no weight.
    if (problem.micro) {
      model.gmm.setWeightRoot(Matrix.eye(model.gmm.size));
      model.program.restore();
    }
    expectExactProfile(profile, model.program.exactHessian ? 1e-5 : 2e-4);
    close();
  },
);
