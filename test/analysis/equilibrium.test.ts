import { describe, expect, test } from '@jest/globals';
import { conditionSlopes, marginsAt, solvePrices } from '../../src/analysis/equilibrium.js';
import { estimate } from '../../src/index.js';
import { differences } from '../support/differences.js';
import { mediumSizes, tinySizes } from '../support/economy.js';
import { equilibriumEconomy, supplyModels } from '../support/equilibrium.js';
import { expectClose } from '../support/reference.js';

/** The derivative of what each product's owner maximises in that product's price, by differencing shares alone. */
function profitGradient(market, competition, at) {
  const profits = (prices) => {
    market.setPrices(prices);
    const shares = market.shares();
    return marginsAt(prices, competition).map((margin, row) => margin * shares[row]);
  };
  const slopes = differences(profits, at);
  market.setPrices(at);
  return market.lineup.markets.flatMap(({ first }, t) => {
    const { firms, profitWeights } = competition.ownership[t];
    const weight = (own, other) =>
      profitWeights?.[own * Math.sqrt(profitWeights.length) + other] ?? Number(own === other);
    return Array.from(firms, (own, j) =>
      firms.reduce((sum, other, k) => sum + weight(own, other) * slopes[first + j][first + k], 0),
    );
  });
}

describe.each(Object.keys(supplyModels))('with %s', (model) => {
  test('profit is flat at the recovered costs, and at the prices solved under taxes', async () => {
    const { spec, market, competition, truth } = equilibriumEconomy(model, tinySizes, 0.2);
    const { costs } = await estimate({
      ...spec,
      sigma: truth.sigma,
      pi: truth.pi,
      rho: truth.rho,
      beta: truth.beta,
      steps: 0,
    });
    expectClose(costs, competition.costs, 1e-9);
    const zeros = costs.map(() => 0);
    expectClose(profitGradient(market, { ...competition, costs }, market.prices()), zeros, 1e-6);
    const taxed = { ...competition, unitTaxes: costs.map(() => 0.1), taxRates: costs.map((_, row) => 0.1 * (row % 3)) };
    expect(solvePrices(market, taxed).converged.every(Boolean)).toBe(true);
    expectClose(profitGradient(market, taxed, market.prices()), zeros, 1e-6);
    market.close();
  });

  test("the conditions' derivatives in prices agree with finite differences", () => {
    const { market, competition } = equilibriumEconomy(model, tinySizes, 0.2);
    const taxed = { ...competition, taxRates: competition.costs.map((_, row) => 0.1 * (row % 3)) };
    const at = market.prices();
    const slopes = conditionSlopes(market, taxed);
    const numeric = differences((prices) => profitGradient(market, taxed, prices), at, 1e-3);
    market.lineup.markets.forEach(({ first, size }, t) => {
      expectClose(
        slopes[t].byPrice,
        slopes[t].byPrice.map((_, entry) => numeric[first + (entry % size)][first + Math.floor(entry / size)]),
        2e-4,
      );
    });
    market.close();
  });

  test.each(['mpec', 'nfp'])('%s recovers demand and costs from equilibrium prices', async (method) => {
    const exact = equilibriumEconomy(model, mediumSizes, 0);
    const noisy = equilibriumEconomy(model, mediumSizes, 0.05);
    expectClose(await estimate({ ...exact.spec, method, steps: 1 }), exact.truth, 1e-6);
    const fit = await estimate({ ...noisy.spec, method });
    expect(fit.converged).toBe(true);
    for (const kind of ['beta', 'gamma', 'sigma', 'pi']) {
      for (const [label, value] of Object.entries(noisy.truth[kind])) {
        expect(Math.abs(fit[kind][label] - value)).toBeLessThan(3.5 * fit.standardErrors[kind][label]);
      }
    }
    for (const { market } of [exact, noisy]) market.close();
  });
});
