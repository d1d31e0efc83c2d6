import type { Counterfactual, ProductChange } from '../../analysis/counterfactual.js';
import type { Merger } from '../../analysis/owners.js';
import { briefNumber } from './estimates.js';
import { alert, facts, markup, note, table, type Content } from './markup.js';
import { histogram } from './plots.js';
import { headingOf, settingText } from './specification.js';

const MAX_FIRMS_SHOWN = 20;

const MARKET_FIGURES = [
  ['share', 'Inside share'],
  ['profit', 'Profit'],
  ['consumerSurplus', 'Consumer surplus'],
  ['hhi', 'HHI'],
] as const;

export interface Scenario {
  readonly changes: { readonly merge?: Merger };
  readonly outcome: Counterfactual;
}

/** NaN if any is missing, so that no total passes over a market. */
function total(values: readonly (number | null)[]): number {
  return values.reduce<number>((sum, value) => sum + (value ?? NaN), 0);
}

const mean = (values: readonly (number | null)[]): number => total(values) / values.length;

function percentage(value: number): string {
  if (!Number.isFinite(value)) return 'n/a';
  const size = Math.abs(value).toFixed(2);
  return `${Number(size) === 0 ? '' : value > 0 ? '+' : '-'}${size}%`;
}

const growth = (before: number, after: number): number => (100 * (after - before)) / Math.abs(before);

/** In per cent, for the products on sale both before and after. */
function priceChanges(products: readonly ProductChange[]): number[] {
  return products.flatMap(({ priceBefore, priceAfter }) =>
    priceBefore === null || priceAfter === null ? [] : growth(priceBefore, priceAfter),
  );
}

function changeFacts({ merge = {}, ...others }: Scenario['changes']): Content[][] {
  const entries = [
    ...Object.entries(merge).map(([from, into]) => ['Merger', `Firm ${from} joins firm ${into}`]),
    ...Object.entries(others)
      .filter(([, value]) => value !== undefined)
      .map(([key, value]) => [headingOf(key), markup`<code>${settingText(value)}</code>`]),
  ];
  return entries.length > 0 ? entries : [['Changes', 'none']];
}

function marketTable({ markets }: Counterfactual): Content {
  const row = (name: string, before: number, after: number): Content[] => [
    name,
    briefNumber(before),
    briefNumber(after),
    percentage(growth(before, after)),
  ];
  const rows = MARKET_FIGURES.map(([key, name]) =>
    row(
      name,
      mean(markets.map((market) => market[`${key}Before`])),
      mean(markets.map((market) => market[`${key}After`])),
    ),
  );
  if (markets.some(({ taxRevenue }) => taxRevenue))
    rows.push(row('Tax revenue', 0, mean(markets.map(({ taxRevenue }) => taxRevenue))));
  return [
    table(['Mean over markets', 'Before', 'After', 'Change'], rows),
    note('Each market counts equally. Profit, surplus and taxes are per unit of market size, in the units of price.'),
  ];
}

function byFirm<Row extends { readonly firm: string | null }>(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    if (row.firm === null) continue;
    if (!groups.get(row.firm)?.push(row)) groups.set(row.firm, [row]);
  }
  return groups;
}

function firmTable({ firms, products, markets }: Counterfactual): Content {
  const productsOf = byFirm(products);
  const all = Array.from(byFirm(firms), ([firm, rows]) => {
    const perMarket = (key: `${'share' | 'profit'}${'Before' | 'After'}`): number =>
      total(rows.map((row) => row[key])) / markets.length;
    const [before, after] = [perMarket('profitBefore'), perMarket('profitAfter')];
    const cells = [
      firm,
      percentage(mean(priceChanges(productsOf.get(firm) ?? []))),
      ...[perMarket('shareBefore'), perMarket('shareAfter'), before, after].map(briefNumber),
      percentage(growth(before, after)),
    ];
    return { cells, effect: Math.abs(after - before) || 0 };
  }).sort((a, b) => b.effect - a.effect);
  const rows = all.slice(0, MAX_FIRMS_SHOWN).map(({ cells }) => cells);
  return (
    all.length > 0 && [
      table(
        ['Firm', 'Mean price change', 'Share before', 'Share after', 'Profit before', 'Profit after', 'Profit change'],
        rows,
      ),
      note([
        'Shares and profits are means over all markets. Both sides cover the products that a firm owns after the change.',
        all.length > rows.length && ` Of ${all.length} firms, these are the ${rows.length} whose profit changes most.`,
      ]),
    ]
  );
}

export function counterfactual({ changes, outcome }: Scenario): Content {
  const { converged, meanPriceChange, warnings, products } = outcome;
  if (!converged) {
    const failure = markup`<strong>NO EQUILIBRIUM was found in some markets, so no figures are given.</strong>`;
    return [facts(changeFacts(changes)), [failure, ...warnings].map(alert)];
  }
  // Most prices may barely move, and the few that do are the point.
  const spread = histogram(priceChanges(products), 'Price change, %', { keepTails: true });
  return [
    facts([
      ...changeFacts(changes),
      ['Mean price change', `${briefNumber(meanPriceChange ?? NaN)}, in the units of price`],
    ]),
    warnings.map(alert),
    markup`<div class="pair">${spread}<div>${marketTable(outcome)}</div></div>`,
    firmTable(outcome),
  ];
}
