import { Economy } from '../../src/analysis/economy.js';
import { solvePrices } from '../../src/analysis/equilibrium.js';
import { observedLineup } from '../../src/analysis/lineup.js';
import { Random } from '../../src/base/random.js';
import { parameterNames, unlabelled } from '../../src/estimation/parameters.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { economy } from './economy.js';

const common = { sigma: { 'x,x': 0.8 }, pi: { 'x,income': 0.5 }, gamma: { 1: 0.5, cost: 0.8 } };
const linearPrice = { ...common, beta: { 1: 2, x: 1, prices: -2 } };

/** For each model: what its spec says, and the truth. */
export const supplyModels = {
  'linear costs': [{ random: '0 + x + prices' }, { ...linearPrice, sigma: { 'x,x': 0.8, 'prices,prices': 0.2 } }],
  'log price and log costs': [
    { linear: '1 + x + log(prices)', random: '0 + x + log(prices)', costsType: 'log' },
    { ...common, beta: { 1: 2, x: 1, 'log(prices)': -5 }, sigma: { 'x,x': 0.8, 'log(prices),log(prices)': 0.4 } },
  ],
  'nests and profit weights': [{ profitWeights: { 0: { 1: 0.5 } } }, { ...linearPrice, rho: 0.4 }],
  'a lognormal price coefficient': [
    {
      linear: '1 + x',
      random: '0 + x + prices',
      demographics: '1 + income',
      distributions: { prices: 'negative-lognormal' },
    },
    {
      ...common,
      beta: { 1: 2, x: 1 },
      sigma: { 'x,x': 0.8, 'prices,prices': 0.15 },
      pi: { 'x,income': 0.5, 'prices,1': 0.7 },
    },
  ],
};

const scaled = (values, factor) =>
  typeof values === 'number'
    ? factor * values
    : values && Object.fromEntries(Object.entries(values).map(([label, value]) => [label, factor * value]));

/** A spec whose prices and shares are a Bertrand equilibrium under `truth`. It starts at 80% of the truth. */
export function equilibriumEconomy(model, sizes, noise, seed = 1) {
  const [changes, truth] = supplyModels[model];
  const random = new Random(seed, 1);
  const supplyInstruments = ['x', 'demand_instruments2', 'demand_instruments5', 'demand_instruments7'];
  const starts = { sigma: scaled(truth.sigma, 0.8), pi: scaled(truth.pi, 0.8), rho: scaled(truth.rho, 0.8) };
  const spec = {
    ...economy(seed, sizes, noise),
    random: '0 + x',
    costs: '1 + cost',
    supplyInstruments,
    ...starts,
    ...changes,
  };
  const problem = buildProblem(spec);
  const values = unlabelled(parameterNames(problem), truth);
  const thetaSize = values.length - Object.keys(truth.beta).length - 2;
  const costs = Float64Array.from(spec.products, ({ cost }) => {
    const index = truth.gamma[1] + truth.gamma.cost * cost + 0.3 * noise * random.normal();
    return spec.costsType === 'log' ? Math.exp(index) : index;
  });

  const market = new Economy(observedLineup(spec, problem), 1);
  market.setParameters(
    values.subarray(0, thetaSize),
    values.subarray(thetaSize),
    Float64Array.from(spec.products, ({ xi }) => xi),
  );
  const competition = { ownership: problem.supply.ownership, costs };
  if (!solvePrices(market, competition).converged.every(Boolean)) throw new Error('No equilibrium.');
  const [prices, shares] = [market.prices(), market.shares()];
  const products = spec.products.map((product, row) => ({ ...product, prices: prices[row], shares: shares[row] }));
  return { spec: { ...spec, products }, truth, market, competition };
}
