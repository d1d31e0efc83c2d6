import type { Bootstrap } from '../analysis/bootstrap.js';
import type { Counterfactual } from '../analysis/counterfactual.js';
import type { EffectLabel } from '../analysis/effects.js';
import { hasFailed } from '../analysis/scenario.js';
import { count } from '../data/wording.js';
import { alignColumns, formatNumber, printable } from './format.js';

const MOST_FIRMS = 20;

type Pair = readonly [before: number | null, after: number | null];

/** The cells before, after and change: totals over the pairs that have both sides, divided by `divisor` or their count. */
function averaged(name: string, pairs: readonly Pair[], divisor?: number): string[] {
  const whole = pairs.filter((pair) => !pair.includes(null));
  const [before, after] = [0, 1].map((side) =>
    whole.length === 0 ? NaN : whole.reduce((sum, pair) => sum + (pair[side] ?? 0), 0) / (divisor ?? whole.length),
  );
  return [printable(name), ...[before, after, after - before].map((value) => formatNumber(value))];
}

function means({ products, firms, markets }: Counterfactual): string[] {
  const good = markets.filter(({ status }) => !hasFailed(status));
  if (good.length === 0) return [];
  const ids = new Set(good.map(({ market }) => market));
  const profits = new Map<string, Pair[]>();
  for (const { market, firm, profitBefore, profitAfter } of firms) {
    if (firm === null || !ids.has(market)) continue;
    if (!profits.get(firm)?.push([profitBefore, profitAfter])) profits.set(firm, [[profitBefore, profitAfter]]);
  }
  const table = alignColumns([
    [`Means over ${count(good.length, 'market')}`, 'Before', 'After', 'Change'],
    averaged(
      'Price',
      products.filter(({ market }) => ids.has(market)).map((row) => [row.priceBefore, row.priceAfter]),
    ),
    averaged(
      'Inside share',
      good.map((row) => [row.shareBefore, row.shareAfter]),
    ),
    averaged(
      'Consumer surplus',
      good.map((row) => [row.consumerSurplusBefore, row.consumerSurplusAfter]),
    ),
    ...(good.some((row) => row.taxRevenue)
      ? [
          averaged(
            'Tax revenue',
            good.map((row) => [0, row.taxRevenue]),
          ),
        ]
      : []),
    averaged(
      'HHI',
      good.map((row) => [row.hhiBefore, row.hhiAfter]),
    ),
    averaged(
      'Profit',
      good.map((row) => [row.profitBefore, row.profitAfter]),
    ),
    ...[...profits].slice(0, MOST_FIRMS).map(([firm, pairs]) => averaged(`  firm ${firm}`, pairs, good.length)),
  ]);
  return ['', ...table, ...(profits.size > MOST_FIRMS ? [`  and ${profits.size - MOST_FIRMS} more`] : [])];
}

function verdict({ converged, markets }: Counterfactual): string {
  const failed = markets.filter(({ status }) => hasFailed(status)).length;
  if (!converged) return `NOT CONVERGED: no equilibrium in ${failed} of ${count(markets.length, 'market')}.`;
  if (markets.some(({ status }) => status === 'held')) return 'Prices are held.';
  if (markets.some(({ status }) => status === 'approximate')) return 'Prices are a first-order approximation.';
  return 'Converged: the first- and second-order conditions hold in every market.';
}

/** For people to read. The warnings are left to the caller. */
export function summariseCounterfactual(result: Counterfactual, intervals?: Bootstrap<EffectLabel>): string {
  const lines = [verdict(result), ...means(result)];
  const mean = intervals?.rows.find(({ figure }) => figure === 'meanPriceChange');
  if (intervals && mean) {
    const [value, lower, upper] = [mean.value, mean.lower, mean.upper].map((end) => formatNumber(end ?? NaN));
    const basis = `${intervals.draws - mean.failed} of ${intervals.draws} draws`;
    const level = Number((100 * intervals.level).toPrecision(10));
    lines.push('', `Mean price change ${value}, ${level}% interval ${lower} to ${upper}, from ${basis}.`);
  }
  return `${lines.join('\n')}\n`;
}
