import { expect, test } from '@jest/globals';
import { estimate } from '../../src/index.js';
import { consumerEconomy } from '../support/consumers.js';

const spec = { ...consumerEconomy({ markets: 6, size: 3, population: 600, sample: () => 150, agents: 5 }), threads: 1 };

test.each(['cler', 'share-constraint', 'mixed-logit'])(
  "after %s, measures go with the model's shares, which differ from the observed ones",
  async (estimator) => {
    const fit = await estimate({ ...spec, estimator });
    const { market, product } = fit.elasticities({ own: true })[0];
    const sharesAt = (scale) => {
      const products = spec.products.map((row, j) => (j === 0 ? { ...row, prices: row.prices * scale } : row));
      return fit.counterfactual({ products, prices: 'hold' }).products[0];
    };
    const modelShare = fit
      .probabilities()
      .filter((row) => row.market === market && row.product === product)
      .reduce((sum, { weight, value }) => sum + weight * value, 0);
    expect(Math.abs(modelShare / spec.products[0].shares - 1)).toBeGreaterThan(1e-5);
    expect(sharesAt(1).shareBefore).toBeCloseTo(modelShare, 10);
    const differenced = Math.log(sharesAt(1 + 1e-5).shareAfter / sharesAt(1 - 1e-5).shareAfter) / 2e-5;
    expect(fit.elasticities({ own: true })[0].value).toBeCloseTo(differenced, 6);
  },
);

test("the bootstrap after mixed logit centres on the fit's own figure", async () => {
  const fit = await estimate({ ...spec, estimator: 'mixed-logit' });
  const { rows, failed } = fit.bootstrap({ elasticities: { own: true } }, { draws: 100 });
  expect(failed).toBe(0);
  for (const { lower, value, upper } of rows) expect([lower < value, value < upper]).toEqual([true, true]);
});
