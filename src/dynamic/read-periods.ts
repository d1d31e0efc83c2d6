// Puts a table's rows in order of market, period and product, and refuses a table with any of them missing or repeated.
import { refuseAlike, together } from '../base/faults.js';
import { cellText, type Labels } from '../data/column.js';
import { rowsWhere, type Frame } from '../data/frame.js';
import { listNames, quote } from '../data/wording.js';
import { groupRows, rowsOf } from '../model/build/groups.js';
import type { PanelMarket } from './panel.js';

const RENUMBER = 'Number the periods 1, 2, 3 and so on, in order of time.';

interface Arrangement {
  readonly markets: readonly PanelMarket[];
  /** The table's row for each period and product. */
  readonly rows: Int32Array;
}

function readPeriods(frame: Frame): Float64Array {
  const column = frame.table.stored(frame.resolve('periods'));
  const { values } = column;
  refuseAlike(
    rowsWhere(values.length, (row) => !Number.isSafeInteger(values[row])),
    'row',
    (row) => `${frame.place(row, 'periods')}: ${quote(cellText(column, row))} is not a whole number. ${RENUMBER}`,
  );
  return values;
}

interface PeriodRows {
  readonly market: string;
  readonly period: number;
  readonly rows: number[];
}

function byPeriod(market: string, rows: Int32Array, periods: Float64Array): PeriodRows[] {
  const found = new Map<number, PeriodRows>();
  for (const row of rows) {
    const period = periods[row];
    if (!found.has(period)) found.set(period, { market, period, rows: [] });
    found.get(period)?.rows.push(row);
  }
  return [...found.values()].sort((a, b) => a.period - b.period);
}

function checkSpans(source: string, markets: readonly PeriodRows[][]): void {
  const gaps = markets.flatMap((periods) =>
    periods.slice(1).flatMap((next, t) => (next.period > periods[t].period + 1 ? [[periods[t], next]] : [])),
  );
  const describeGap = ([{ market, period }, next]: PeriodRows[]): string =>
    `${source}, market ${quote(market)}: there is a gap in the periods between ${period} and ${next.period}. ` +
    `Add the missing periods, or give the later ones another market id. If none is missing, as between 202012 and ` +
    `202101: ${RENUMBER.toLowerCase()}`;
  together(
    () => refuseAlike(gaps, 'gap', describeGap),
    () =>
      refuseAlike(
        markets.filter((periods) => periods.length < 2),
        'market',
        ([{ market, period }]) =>
          `${source}, market ${quote(market)}: it has only period ${period}, and prices need a period before. ` +
          'Remove the market, or give a market the same id in all its periods.',
      ),
  );
}

function checkProducts(frame: Frame, periods: readonly PeriodRows[], { codes, levels }: Labels): void {
  const twinOf = (rows: number[], row: number): number => rows.find((other) => codes[other] === codes[row]) ?? row;
  const repeats = periods.flatMap((place) =>
    place.rows.filter((row) => twinOf(place.rows, row) !== row).map((row) => ({ ...place, row })),
  );
  const absent = ({ rows }: PeriodRows): string[] =>
    levels.filter((_, code) => !rows.some((row) => codes[row] === code));
  together(
    () =>
      refuseAlike(
        repeats,
        'row',
        ({ market, period, rows, row }) =>
          `${frame.place(row, 'product_ids')}: product ${quote(levels[codes[row]])} is already in market ` +
          `${quote(market)}, period ${period}, in data row ${twinOf(rows, row) + 1}. Remove or merge the rows.`,
      ),
    () =>
      refuseAlike(
        periods.filter((place) => absent(place).length > 0),
        'period',
        (place) =>
          `${frame.table.source}, market ${quote(place.market)}, period ${place.period}: there is no row for product ` +
          `${listNames(absent(place))}. Every period needs every product: add the row, or keep only the periods that have all.`,
      ),
  );
}

export function arrangeRows(frame: Frame, products: Labels): Arrangement {
  const [groups, periods] = together(
    () => groupRows(frame.labels('market_ids')),
    () => readPeriods(frame),
  );
  const found = groups.ids.map((id, market) => byPeriod(id, rowsOf(groups, market), periods));
  const all = found.flat();
  together(
    () => checkSpans(frame.table.source, found),
    () => checkProducts(frame, all, products),
  );
  const { length } = products.levels;
  const rows = new Int32Array(frame.table.rowCount);
  all.forEach((place, t) => place.rows.forEach((row) => (rows[t * length + products.codes[row]] = row)));
  let first = 0;
  const markets = found.map(({ length: count, 0: { market, period } }) => {
    first += count;
    return { id: market, first: first - count, count, firstPeriod: period };
  });
  return { markets, rows };
}
