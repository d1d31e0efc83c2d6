import { InputError } from '../base/errors.js';
import { refuseAlike, together } from '../base/faults.js';
import type { Labels } from '../data/column.js';
import { Frame, rowsWhere } from '../data/frame.js';
import { toTable } from '../data/table.js';
import { quote } from '../data/wording.js';
import { gather, sum } from '../model/build/groups.js';
import { mapRoles, requireRoles } from '../model/build/roles.js';
import { SMALLEST_OUTSIDE_SHARE } from '../model/build/shares.js';
import { expectedBox, withRanges } from './box.js';
import { buildPanel, laterPeriods, sharesIn, type Panel, type PanelMarket } from './panel.js';
import { outlierWarnings, regressPrices } from './price-process.js';
import { checkEnoughPeriods, checkGridFits, checkPeriodsFit, withDefaults, type DynamicProblem } from './problem.js';
import { arrangeRows } from './read-periods.js';
import type { DynamicSpec } from './spec.js';

/** Each role, and the plain name that serves where the table has no column for it. */
const ROLES = { market_ids: 'market', periods: 'period', product_ids: 'product', prices: 'price', shares: 'share' };

export interface DynamicData {
  readonly problem: DynamicProblem;
  /** The table's row for each period and product. */
  readonly rows: Int32Array;
  /** The log likelihood of the table's prices and shares is this less the program's objective. */
  readonly constant: number;
  readonly warnings: readonly string[];
}

function openFrame({ products, columns = {} }: DynamicSpec): Frame {
  const table = toTable(products, 'products');
  const roles = mapRoles(columns, [table], Object.keys(ROLES));
  for (const [role, plain] of Object.entries(ROLES))
    if (!roles.has(role) && !table.has(role) && table.has(plain)) roles.set(role, plain);
  const frame = new Frame(table, roles);
  requireRoles(frame, Object.keys(ROLES));
  return frame;
}

/** In the order of their ids, so that the order of the rows does not matter. */
function sortedLabels({ codes, levels }: Labels): Labels {
  const sorted = levels.toSorted(new Intl.Collator('en', { numeric: true }).compare);
  const places = levels.map((level) => sorted.indexOf(level));
  return { levels: sorted, codes: codes.map((code) => places[code]) };
}

function readShareColumn(frame: Frame): Float64Array {
  const shares = frame.numbers('shares');
  const remedy = (share: number): string =>
    share > 0
      ? 'Divide sales by the number of consumers, and percentages by 100.'
      : 'Pool periods or products until each has sales.';
  refuseAlike(
    rowsWhere(shares.length, (row) => !(shares[row] > 0 && shares[row] < 1)),
    'row',
    (row) =>
      `${frame.place(row, 'shares')}: the share is ${shares[row]}, and must be above 0 and below 1. ${remedy(shares[row])}`,
  );
  return shares;
}

/** For each period, the share who wait, in the shares' own units. */
function waitingShares(
  source: string,
  markets: readonly PanelMarket[],
  totals: number[],
  cumulative: boolean,
): number[] {
  const waiting = totals.slice();
  const faults = markets.flatMap(({ id, first, count, firstPeriod }) => {
    for (let t = first; t < first + count; t++) {
      waiting[t] = (cumulative && t > first ? waiting[t - 1] : 1) - totals[t];
      if (waiting[t] <= SMALLEST_OUTSIDE_SHARE) return [{ id, period: firstPeriod + t - first, total: 1 - waiting[t] }];
    }
    return [];
  });
  refuseAlike(
    faults,
    'market',
    ({ id, period, total }) =>
      `${source}, market ${quote(id)}, period ${period}: the shares ${cumulative ? 'up to here ' : ''}sum to ` +
      `${Number(total.toPrecision(6))}, which leaves no one to wait. Divide sales by the number of consumers, not by total sales` +
      (cumulative ? ', or set sharesOf to "remaining" if they are shares of those who have not yet bought.' : '.'),
  );
  return waiting;
}

/** Values by period and product. */
function checkVaries(frame: Frame, role: 'prices' | 'shares', products: readonly string[], values: Float64Array): void {
  refuseAlike(
    products.filter((_, j) => values.every((value, at) => at % products.length !== j || value === values[j])),
    'product',
    (id) =>
      `${frame.table.source}, column ${quote(frame.resolve(role))}: the ${role} of product ${quote(id)} never ` +
      'change, so their shocks cannot be estimated. Remove the product, or add periods in which they do.',
  );
}

/** The density of the table's shares is that of their log odds over s_0·Π s_j, with s_0 among those who remain. */
function likelihoodConstant(panel: Panel, shares: Float64Array): number {
  const { length } = panel.products;
  let constant = 0;
  for (const t of laterPeriods(panel)) {
    constant -= Math.log(sharesIn(panel, t)[length]) + length * Math.log(2 * Math.PI * panel.units.scale);
    for (let j = 0; j < length; j++) constant -= Math.log(shares[t * length + j]);
  }
  return constant;
}

/** For a spec that does not say what the shares are of. */
function baseWarnings(markets: readonly PanelMarket[], totals: number[]): string[] {
  if (markets.some(({ first, count }) => totals.slice(first, first + count).reduce((a, b) => a + b) >= 1)) return [];
  return [
    'The shares were read as shares of the consumers who have not yet bought. In each market they sum to less ' +
      'than 1 over all periods, so they could be shares of all consumers. Set sharesOf to "remaining" or "initial".',
  ];
}

export function readDynamicData(spec: DynamicSpec): DynamicData {
  const frame = openFrame(spec);
  const { source, rowCount } = frame.table;
  const settings = withDefaults(spec);
  const labels = frame.labels('product_ids');
  const width = labels.levels.length;
  checkGridFits(settings, width, source);
  checkPeriodsFit(settings, width, Math.ceil(rowCount / width), source);
  const products = sortedLabels(labels);
  if (products.levels.some((id) => id.includes(',')))
    throw new InputError(
      `${source}, column ${quote(frame.resolve('product_ids'))}: an id has a comma, which would confuse the names R[row,column]. Rename it.`,
    );
  const [{ markets, rows }, givenPrices, givenShares] = together(
    () => arrangeRows(frame, products),
    () => frame.numbers('prices'),
    () => readShareColumn(frame),
  );
  checkEnoughPeriods(width, rowCount / width, markets.length, source);
  const [prices, shares] = [givenPrices, givenShares].map((values) => gather(values, rows));
  const totals = Array.from({ length: rowCount / width }, (_, t) => sum(shares.subarray(t * width, (t + 1) * width)));
  const cumulative = spec.sharesOf === 'initial';
  const [waiting] = together(
    () => waitingShares(source, markets, totals, cumulative),
    () => checkVaries(frame, 'prices', products.levels, prices),
    () => checkVaries(frame, 'shares', products.levels, shares),
  );
  const logOdds = shares.map((share, at) => Math.log(share / waiting[Math.floor(at / width)]));
  const panel = buildPanel(source, products.levels, markets, prices, logOdds);
  const regression = regressPrices(panel);
  const box = withRanges(panel, expectedBox(panel, regression, settings.discount), spec.priceRange ?? {});
  const warnings = [...(spec.sharesOf ? [] : baseWarnings(markets, totals)), ...outlierWarnings(panel, regression)];
  return { problem: { ...settings, panel, box }, rows, constant: likelihoodConstant(panel, shares), warnings };
}
