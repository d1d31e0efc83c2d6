import { beforeAll, describe, expect, test } from '@jest/globals';
import { loadFit, saveFit } from '../../src/index.js';
import { estimateNevo } from '../support/cases.js';
import { describeWithReference, expectClose, referenceCase } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const values = (rows) => rows.map(({ value }) => value);
const mean = (numbers) => numbers.reduce((sum, value) => sum + value, 0) / numbers.length;
const diagonal = (rows) => values(rows.filter(({ product, other }) => product === other));

describeWithReference('nevo-post', () => {
  const fits = {};
  let model, expected, relative;
  beforeAll(async () => {
    const reference = referenceCase('nevo-post');
    ({ model, expected } = reference);
    relative = Number(reference.tolerance.relative);
    fits.fresh = await estimateNevo({ ...model.parameters, steps: 0 });
    const path = write('fit.json', '');
    await saveFit(fits.fresh, path);
    fits.reloaded = await loadFit(path);
  });

  describe.each(['fresh', 'reloaded'])('on a %s fit', (kind) => {
    test('substitution, costs and welfare', () => {
      const [fit, markets] = [fits[kind], [model.market]];
      const market = {
        elasticities_first_row: values(fit.elasticities({ markets })),
        elasticities_diagonal: values(fit.elasticities({ markets, own: true })),
        diversion_first_row: values(fit.diversion({ markets })),
        long_run_diversion_first_row: values(fit.diversion({ markets, longRun: true })),
        costs: values(fit.marginalCosts({ markets })),
        markups: values(fit.markups({ markets })),
        profits: values(fit.profits({ markets })),
        hhi: fit.hhi({ markets })[0].value,
        consumer_surplus: fit.consumerSurplus({ markets })[0].value,
        passthrough_diagonal: diagonal(fit.passThrough({ markets })),
      };
      expectClose(market, expected.market, relative);
      expectClose(mean(diagonal(fit.elasticities())), expected.all_markets.mean_own_elasticity, relative);
      expectClose(mean(values(fit.marginalCosts())), expected.all_markets.mean_cost, relative);
      expect(fit.diversion({ markets })[0]).toMatchObject({
        market: 'C01Q1',
        product: 'F1B04',
        firm: '1',
        other: null,
      });
    });

    test('the merger', () => {
      const [fit, merge] = [fits[kind], { 2: 1 }];
      const { converged, meanPriceChange, products, markets } = fit.counterfactual({ merge });
      const approximate = fit.counterfactual({ merge, prices: 'approximate', markets: [model.market] });
      const merger = {
        prices: products.map(({ priceAfter }) => priceAfter),
        shares: products.map(({ shareAfter }) => shareAfter),
        hhi: markets[0].hhiAfter,
        consumer_surplus: markets[0].consumerSurplusAfter,
        approximate_prices: approximate.products.map(({ priceAfter }) => priceAfter),
      };
      expectClose(merger, expected.merger, relative);
      const { mean_price_change, mean_relative_price_change, mean_consumer_surplus_change } = expected.all_markets;
      expectClose(
        [
          meanPriceChange,
          mean(products.map(({ priceBefore, priceAfter }) => priceAfter / priceBefore - 1)),
          mean(markets.map((market) => market.consumerSurplusAfter - market.consumerSurplusBefore)),
        ],
        [mean_price_change, mean_relative_price_change, mean_consumer_surplus_change],
        relative,
      );
      expect(converged).toBe(true);
    });
  });
});
