// From a user's options to a dynamic design that is known to fit.
import { checkShape, closed, finite, seed, wholeNumber } from '../data/schema.js';
import { checkEnoughPeriods, checkGridFits, checkPeriodsFit, withDefaults } from '../dynamic/problem.js';
import { namedValues, settingKeys } from '../dynamic/spec-schema.js';
import type { DynamicDesign, DynamicSimulationOptions } from './dynamic.js';

export const dynamicDesignKeys = {
  ...settingKeys,
  discount: settingKeys.discount.optional(),
  markets: wholeNumber(1, 100_000).optional(),
  periods: wholeNumber(2, 100_000).optional(),
  products: wholeNumber(1, 1000).optional(),
  openingPrice: finite.optional(),
  parameters: namedValues.optional(),
  seed: seed.optional(),
};

/** The defaults, overridden by these options once they are checked. */
export function resolveDynamicDesign(options: DynamicSimulationOptions): DynamicDesign {
  checkShape(closed(dynamicDesignKeys), options, 'The dynamic design');
  const { markets = 20, periods = 50, products = 2, discount = 0.96, parameters = {}, seed = 0 } = options;
  const settings = withDefaults({ ...options, discount });
  checkGridFits(settings, products, 'The dynamic design');
  checkPeriodsFit(settings, products, markets * periods, 'The dynamic design');
  checkEnoughPeriods(products, markets * periods, markets, 'The dynamic design');
  return { markets, periods, products, ...settings, openingPrice: options.openingPrice, parameters, seed };
}
