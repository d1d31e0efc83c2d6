// Before and after, by product, firm and market.
import { productLabels, type ProductLabel } from './labels.js';
import { rowsIn, rowsInInputOrder } from './lineup.js';
import { hasFailed, type MarketStatus, type Outcome, type Scenario, type State } from './scenario.js';

/** A product's rows in the baseline and in the new lineup, −1 where it is not on sale, and its market of the comparison. */
interface Link {
  readonly before: number;
  readonly after: number;
  readonly market: number;
}

/** Figures on both sides, by name. NaN where there is none. */
export type Sides<Name extends string> = Record<Name, readonly [before: Float64Array, after: Float64Array]>;

export interface Compared {
  readonly statuses: readonly MarketStatus[];
  readonly products: Sides<'price' | 'share' | 'cost' | 'profit'>;
  readonly firms: Sides<'share' | 'profit'>;
  readonly markets: Sides<'share' | 'profit' | 'consumerSurplus' | 'hhi'>;
  readonly taxRevenue: Float64Array;
  readonly upwardWeight: Float64Array;
  readonly residuals: Float64Array;
  /** Over the products on sale on both sides. NaN if any market failed. */
  readonly meanPriceChange: number;
}

function totals(values: Float64Array, groups: Int32Array, count: number): Float64Array {
  const sums = new Float64Array(count);
  for (let at = 0; at < values.length; at++) sums[groups[at]] += values[at];
  return sums;
}

/** Lines up a scenario's two sides: the observed products in their table's order, and then the new ones in theirs. */
export class Comparison {
  /** `firm` is the owner after the change. */
  readonly products: (ProductLabel & { readonly firmBefore: string | null })[];
  /** Each with the products that it owns after the change, on both sides. */
  readonly firms: { readonly market: string; readonly firm: string | null }[] = [];
  readonly markets: { readonly market: string }[];
  readonly links: readonly Link[];
  private readonly firmOf: Int32Array;
  private readonly marketOf: Int32Array;
  /** Each market's place in the baseline and in the new lineup. */
  private readonly places: readonly Omit<Link, 'market'>[];

  constructor({ baseline, assortment: { lineup, origins }, markets, ownerOf }: Scenario) {
    const placesIn = (all: typeof markets): Map<string, number> => new Map(all.map(({ id }, place) => [id, place]));
    const [compared, observed, served] = [markets, baseline.lineup.markets, lineup.markets].map(placesIn);
    this.markets = markets.map(({ id }) => ({ market: id }));
    this.places = markets.map(({ id }) => ({ before: observed.get(id) ?? -1, after: served.get(id) ?? -1 }));
    const [labelsBefore, labelsAfter] = [productLabels(baseline.lineup), productLabels(lineup)];
    const successor = new Map(Array.from(origins, (origin, row) => [origin, row]));
    const { inputRows } = baseline.lineup;
    const pairs = [
      ...markets
        .flatMap(rowsIn)
        .sort((a, b) => inputRows[a] - inputRows[b])
        .map((row) => [row, successor.get(row) ?? -1]),
      ...rowsInInputOrder(lineup)
        .filter((row) => origins[row] < 0)
        .map((row) => [-1, row]),
    ];
    this.products = pairs.map(([before, after]) => {
      const { market, product, firm } = labelsAfter[after] ?? labelsBefore[before];
      return { market, product, firm: firm && ownerOf(firm), firmBefore: labelsBefore[before]?.firm ?? null };
    });
    this.marketOf = Int32Array.from(this.products, ({ market }) => compared.get(market) ?? -1);
    this.links = pairs.map(([before, after], at) => ({ before, after, market: this.marketOf[at] }));
    const firmsIn = markets.map(() => new Map<string | null, number>());
    this.firmOf = Int32Array.from(this.products, ({ market, firm }, at) => {
      const seen = firmsIn[this.marketOf[at]];
      if (!seen.has(firm)) seen.set(firm, this.firms.push({ market, firm }) - 1);
      return seen.get(firm) ?? -1;
    });
  }

  /** A market in which no prices were found has no figures after the change. */
  compare({ before, after, statuses: found, residuals }: Outcome): Compared {
    const { links, places } = this;
    const statuses = places.map((place): MarketStatus => found[place.after] ?? 'empty');
    const byProduct = (read: (state: State, row: number) => number, absent: number): [Float64Array, Float64Array] => {
      const [old, next] = [new Float64Array(links.length), new Float64Array(links.length)];
      links.forEach((link, at) => {
        old[at] = link.before < 0 ? absent : read(before, link.before);
        if (!after || link.after < 0) next[at] = absent;
        else next[at] = statuses[link.market] === 'not-converged' ? NaN : read(after, link.after);
      });
      return [old, next];
    };
    const byMarket = (key: keyof State, empty: number): [Float64Array, Float64Array] => [
      Float64Array.from(places, (place) => before[key][place.before]),
      Float64Array.from(places, (place, t) =>
        statuses[t] === 'not-converged' ? NaN : (after?.[key][place.after] ?? empty),
      ),
    ];
    const summed = (
      sides: readonly Float64Array[],
      groups: Int32Array,
      { length }: readonly object[],
    ): [Float64Array, Float64Array] => [totals(sides[0], groups, length), totals(sides[1], groups, length)];
    const price = byProduct(({ prices }, row) => prices[row], NaN);
    const share = byProduct(({ shares }, row) => shares[row], 0);
    const profit = byProduct(({ margins, shares }, row) => margins[row] * shares[row], 0);
    const [, tax] = byProduct(({ taxes, shares }, row) => taxes[row] * shares[row], 0);
    const upward = byMarket('upwardWeight', 0);
    let [change, staying] = [0, 0];
    links.forEach((link, at) => {
      if (link.before < 0 || link.after < 0) return;
      change += price[1][at] - price[0][at];
      staying++;
    });
    return {
      statuses,
      products: { price, share, cost: byProduct(({ costs }, row) => costs[row], NaN), profit },
      firms: { share: summed(share, this.firmOf, this.firms), profit: summed(profit, this.firmOf, this.firms) },
      markets: {
        share: summed(share, this.marketOf, places),
        profit: summed(profit, this.marketOf, places),
        consumerSurplus: byMarket('surplus', 0),
        hhi: byMarket('hhi', NaN),
      },
      taxRevenue: totals(tax, this.marketOf, places.length),
      upwardWeight: upward[0].map((weight, t) => Math.max(weight, upward[1][t] || 0)),
      residuals: Float64Array.from(places, (place) => residuals?.[place.after] ?? NaN),
      meanPriceChange: statuses.some(hasFailed) ? NaN : change / staying,
    };
  }
}
