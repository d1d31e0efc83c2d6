import { count, listNames, quote } from '../data/wording.js';
import { negativeCostCaveat, quantityCaveat, surplusCaveat, upwardCaveat } from './caveats.js';
import { Comparison, type Compared, type Sides } from './comparison.js';
import type { ProductLabel } from './labels.js';
import { hasFailed, type MarketStatus, type Scenario } from './scenario.js';

/** A share has vanished below this, unless it was that small already. */
const VANISHED = 1e-9;

/** Null where there is no figure: for a product that is not on sale, or in a market in which no prices were found. */
type BeforeAndAfter<Name extends string> = { readonly [Key in `${Name}${'Before' | 'After'}`]: number | null };

export interface ProductChange extends ProductLabel, BeforeAndAfter<'price' | 'share' | 'cost' | 'profit'> {
  /** `firm` is the owner after the change. */
  readonly firmBefore: string | null;
}

/** Both sides cover the products that the firm owns after the change. */
export interface FirmChange extends BeforeAndAfter<'share' | 'profit'> {
  readonly market: string;
  readonly firm: string | null;
}

export interface MarketChange extends BeforeAndAfter<'share' | 'profit' | 'consumerSurplus' | 'hhi'> {
  readonly market: string;
  readonly status: MarketStatus;
  readonly taxRevenue: number | null;
  /** Of the consumers whose demand slopes upward, on the side that has more. */
  readonly upwardWeight: number | null;
  /** The largest first-order condition relative to the product's share, where prices were solved for. */
  readonly residual: number | null;
}

/** Profits, surplus and taxes are per unit of market size. */
export interface Counterfactual {
  /** Whether no market failed. */
  readonly converged: boolean;
  /** Over the products on sale both before and after. Null if there are none, or if a market failed. */
  readonly meanPriceChange: number | null;
  readonly products: ProductChange[];
  readonly firms: FirmChange[];
  readonly markets: MarketChange[];
  readonly warnings: string[];
}

function orNull(value: number): number | null {
  return Number.isFinite(value) ? value : null;
}

function sidesAt<Name extends string>(sides: Sides<Name>, at: number): BeforeAndAfter<Name> {
  const row: Record<string, number | null> = {};
  for (const name in sides) {
    row[`${name}Before`] = orNull(sides[name][0][at]);
    row[`${name}After`] = orNull(sides[name][1][at]);
  }
  return row as BeforeAndAfter<Name>;
}

function nameProducts(products: readonly ProductLabel[]): string {
  const named = products.slice(0, 6).map(({ market, product }) => `${quote(product)} in ${quote(market)}`);
  return named.join(', ') + (products.length > named.length ? ` and ${products.length - named.length} more` : '');
}

function marketWarnings(markets: readonly MarketChange[]): string[] {
  const texts: [MarketStatus, string][] = [
    ['not-converged', 'No prices were found'],
    ['not-a-maximum', "The prices found are no equilibrium, since a firm's second-order conditions fail,"],
    ['empty', 'No product is left'],
  ];
  return texts.flatMap(([wanted, text]) => {
    const names = markets.filter(({ status }) => status === wanted).map(({ market }) => market);
    return names.length > 0 ? [`${text} in ${count(names.length, 'market')}: ${listNames(names)}.`] : [];
  });
}

function productWarnings(scenario: Scenario, { links }: Comparison, products: readonly ProductChange[]): string[] {
  const listed = scenario.listedPrices();
  const { products: table, prices = 'solve' } = scenario.changes;
  const staying = (at: number): boolean => links[at].before >= 0 && links[at].after >= 0;
  const texts: [string, (product: ProductChange, at: number) => boolean][] = [
    [
      'The table must list every product that stays on sale. The change removes',
      (_, at) => table !== undefined && links[at].after < 0,
    ],
    [
      'Prices that are not held are set by the firms, so the edited price is only a starting value for',
      ({ priceBefore }, at) =>
        prices === 'solve' &&
        staying(at) &&
        !scenario.isHeld(links[at].after) &&
        listed[links[at].after] !== priceBefore,
    ],
    [
      `The share vanishes, to below ${VANISHED}, for`,
      ({ shareBefore, shareAfter }, at) =>
        links[at].after >= 0 && (shareAfter ?? 1) < VANISHED && (shareBefore || 1) >= VANISHED,
    ],
    ['The new price is negative for', ({ priceAfter }) => (priceAfter ?? 0) < 0],
  ];
  return texts.flatMap(([text, applies]) => {
    const found = products.filter(applies);
    return found.length > 0
      ? [`${text} ${found.length} of ${count(products.length, 'product')}: ${nameProducts(found)}.`]
      : [];
  });
}

/** The rows and warnings of a comparison. */
export function describe(scenario: Scenario, comparison: Comparison, compared: Compared): Counterfactual {
  const products = comparison.products.map((label, at) => ({ ...label, ...sidesAt(compared.products, at) }));
  const markets = comparison.markets.map((label, at) => ({
    ...label,
    status: compared.statuses[at],
    ...sidesAt(compared.markets, at),
    taxRevenue: orNull(compared.taxRevenue[at]),
    upwardWeight: orNull(compared.upwardWeight[at]),
    residual: orNull(compared.residuals[at]),
  }));
  return {
    converged: !compared.statuses.some(hasFailed),
    meanPriceChange: orNull(compared.meanPriceChange),
    products,
    firms: comparison.firms.map((label, at) => ({ ...label, ...sidesAt(compared.firms, at) })),
    markets,
    warnings: [
      ...productWarnings(scenario, comparison, products),
      ...marketWarnings(markets),
      ...scenario.warnings,
      ...upwardCaveat(markets),
      ...negativeCostCaveat(compared.products.cost[0]),
      ...quantityCaveat(scenario.baseline),
      ...surplusCaveat(scenario.baseline),
    ],
  };
}

export function counterfactual(scenario: Scenario): Counterfactual {
  const comparison = new Comparison(scenario);
  return describe(scenario, comparison, comparison.compare(scenario.solve()));
}
