// The data as the model reads them. Periods are numbered through all the markets, each market's in order of time.
import type { PriceUnits } from './parameters.js';

export interface PanelMarket {
  readonly id: string;
  /** Its periods' numbers here, and the user's number of the first. */
  readonly first: number;
  readonly count: number;
  readonly firstPeriod: number;
}

export interface Panel {
  /** The file or the key that it came from. */
  readonly source: string;
  readonly products: readonly string[];
  readonly markets: readonly PanelMarket[];
  /** 1 for a market's first period. */
  readonly opens: Uint8Array;
  readonly units: PriceUnits;
  /** By period and product: prices in those units, and log(s_j / s_0) among the consumers who remain. */
  readonly prices: Float64Array;
  readonly logOdds: Float64Array;
}

/** Centres each product's prices, and divides all by one scale, since the products share α and the shocks' variances. */
export function buildPanel(
  source: string,
  products: readonly string[],
  markets: readonly PanelMarket[],
  prices: Float64Array,
  logOdds: Float64Array,
): Panel {
  const width = products.length;
  const opens = new Uint8Array(prices.length / width);
  for (const { first } of markets) opens[first] = 1;
  const centres = new Float64Array(width);
  prices.forEach((price, at) => (centres[at % width] += price / opens.length));
  const centred = prices.map((price, at) => price - centres[at % width]);
  const scale = Math.sqrt(centred.reduce((sum, price) => sum + (price * price) / prices.length, 0));
  return {
    source,
    products,
    markets,
    opens,
    units: { centres, scale },
    prices: centred.map((price) => price / scale),
    logOdds,
  };
}

/** The periods that have one before. */
export function laterPeriods({ opens }: Panel): number[] {
  return [...opens.keys()].filter((t) => !opens[t]);
}

export function placeOf({ markets }: Panel, t: number): { market: string; period: number } {
  const { id, first, firstPeriod } = markets.findLast((market) => market.first <= t) ?? markets[0];
  return { market: id, period: firstPeriod + t - first };
}

/** A period's shares among those who remain: the products', and last that of waiting. */
export function sharesIn({ logOdds, products }: Pick<Panel, 'logOdds' | 'products'>, t: number): number[] {
  const logs = [...logOdds.subarray(t * products.length, (t + 1) * products.length), 0];
  const top = Math.max(...logs);
  const total = logs.reduce((sum, log) => sum + Math.exp(log - top), 0);
  return logs.map((log) => Math.exp(log - top) / total);
}
