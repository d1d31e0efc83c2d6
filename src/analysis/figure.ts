import { ComputationError, InputError } from '../base/errors.js';
import { quote } from '../data/wording.js';
import type { Baseline } from './baseline.js';
import { productLabels, type ProductLabel } from './labels.js';
import { marketOfRows, rowsInInputOrder } from './lineup.js';

/** Each row is an object, and a few million of them fill the heap. */
const MOST_ROWS = 5_000_000;

/** Labelled numbers that depend on a baseline's parameters. */
export interface Figure<Label> {
  readonly labels: readonly Label[];
  /** One for each label, at the parameters in place. Not finite where there is none. */
  values(): Float64Array;
  /** What a reader of these numbers should know. */
  warnings?(): string[];
}

export interface MarketLabel {
  readonly market: string;
}

export interface PairLabel<Other = string> extends ProductLabel {
  readonly other: Other;
}

export type Valued<Label> = Label & { readonly value: number };

export function checkRowCount(count: number): void {
  if (count <= MOST_ROWS) return;
  throw new InputError(`This table would have ${count} rows, and the limit is ${MOST_ROWS}. Ask for fewer markets.`);
}

export function byMarket({ lineup }: Baseline, values: () => Float64Array): Figure<MarketLabel> {
  return { labels: lineup.markets.map(({ id }) => ({ market: id })), values };
}

/** `compute` goes by the lineup's rows. */
export function byProduct(
  { lineup }: Baseline,
  compute: () => Float64Array,
  wanted: (row: number) => boolean = () => true,
): Figure<ProductLabel> {
  const [labels, rows] = [productLabels(lineup), rowsInInputOrder(lineup).filter(wanted)];
  return {
    labels: rows.map((row) => labels[row]),
    values() {
      const [all, values] = [compute(), new Float64Array(rows.length)];
      for (let at = 0; at < rows.length; at++) values[at] = all[rows[at]];
      return values;
    },
  };
}

/** `compute` gives each market's J × J matrix by rows. `other` names the column of entry (j, k), given their labels. */
export function byPair<Other>(
  { lineup }: Baseline,
  compute: () => Float64Array[],
  other: (row: ProductLabel, column: ProductLabel) => Other,
): Figure<PairLabel<Other>> {
  const { markets } = lineup;
  const count = markets.reduce((sum, { size }) => sum + size * size, 0);
  checkRowCount(count);
  const [labels, rows, marketOf] = [productLabels(lineup), rowsInInputOrder(lineup), marketOfRows(lineup)];
  return {
    labels: rows.flatMap((row) => {
      const [{ first, size }, own] = [markets[marketOf[row]], labels[row]];
      const { market, product, firm } = own;
      return labels.slice(first, first + size).map((column) => ({ market, product, firm, other: other(own, column) }));
    }),
    values() {
      const [matrices, values] = [compute(), new Float64Array(count)];
      let at = 0;
      for (const row of rows) {
        const { first, size } = markets[marketOf[row]];
        values.set(matrices[marketOf[row]].subarray((row - first) * size, (row - first + 1) * size), at);
        at += size;
      }
      return values;
    },
  };
}

/** Refuses a number that does not exist. */
export function tabulate<Label extends { readonly market: string | null }>(figure: Figure<Label>): Valued<Label>[] {
  const values = figure.values();
  return figure.labels.map((label, at) => {
    if (Number.isFinite(values[at])) return { ...label, value: values[at] };
    throw new ComputationError(
      `This figure has no finite value in market ${quote(label.market ?? '')}, where demand may not respond to price. ` +
        'Check the estimates, or ask for other markets.',
    );
  });
}
