import { InputError } from '../base/errors.js';
import { count } from '../data/wording.js';
import type { Box } from './chebyshev.js';
import type { Panel } from './panel.js';
import type { DynamicSettings } from './spec.js';

/** For the Bellman equation and the shares, relative to the size of their terms. */
export const INNER_TOLERANCE = 1e-14;

/** Over all the types: Chebyshev weights, and quadrature points at all the nodes. */
const MAX_WEIGHTS = 1500;
const MAX_POINTS = 10_000_000;
/** Entries of the share equations' Jacobian. */
const MAX_ENTRIES = 20_000_000;

export type Resolved = Required<DynamicSettings>;

/** Plain data, which can go to another thread. */
export interface DynamicProblem extends Resolved {
  readonly panel: Panel;
  /** In the panel's units. */
  readonly box: Box;
}

export function withDefaults({ discount, order = 4, quadrature = 3, types = 1 }: DynamicSettings): Resolved {
  return { discount, order, quadrature, types };
}

function gridFits({ order, quadrature, types }: Resolved, products: number): boolean {
  const weights = types * (order + 1) ** products;
  return weights <= MAX_WEIGHTS && weights * quadrature ** (2 * products) <= MAX_POINTS;
}

function entries({ order, types }: Resolved, products: number, periods: number): number {
  const tastes = products + types;
  return periods * (tastes - 1) * (types * (order + 1) ** products + 2 * tastes + products * products);
}

export function fits(settings: Resolved, products: number, periods: number): boolean {
  return gridFits(settings, products) && entries(settings, products, periods) <= MAX_ENTRIES;
}

/** The grid grows as a power of the number of products. `source` is what has them. */
export function checkGridFits(settings: Resolved, products: number, source: string): void {
  if (gridFits(settings, products)) return;
  let most = 0;
  while (gridFits(settings, most + 1)) most++;
  const { order, quadrature, types } = settings;
  throw new InputError(
    `${source} has ${count(products, 'product')}, but the value function's tensor grid holds at most ${most} with ` +
      `order ${order}, quadrature ${quadrature} and ${count(types, 'type')}. Group the products, or lower those settings.`,
  );
}

export function checkPeriodsFit(settings: Resolved, products: number, periods: number, source: string): void {
  if (fits(settings, products, periods)) return;
  const most = Math.floor(MAX_ENTRIES / entries(settings, products, 1));
  throw new InputError(
    `${source} has ${periods} periods over all its markets, and the limit with these products, order and types is ` +
      `${most}. Use fewer markets, or lower order.`,
  );
}

/** Too few periods would fit the prices' process exactly. */
export function checkEnoughPeriods(products: number, periods: number, markets: number, source: string): void {
  const least = 2 * (products + 2);
  if (periods - markets >= least) return;
  throw new InputError(
    `${source} has ${count(periods - markets, 'period')} that follow another, and needs at least ${least} for ` +
      `${count(products, 'product')}. Add periods or markets.`,
  );
}
