import { isMissing } from '../data/column.js';
import type { Frame } from '../data/frame.js';
import { marketOfRows, type Lineup } from './lineup.js';

export interface ProductLabel {
  readonly market: string;
  /** Its id, or where it has none its row of the table, from 1. */
  readonly product: string;
  /** Null where the table names no firm. */
  readonly firm: string | null;
}

/** A column's ids in the table's order, null where there is none. */
function idsOf(products: Frame, role: string): (string | null)[] {
  if (!products.has(role)) return new Array<null>(products.table.rowCount).fill(null);
  return products.table.text(products.resolve(role)).map((id) => (isMissing(id) ? null : id));
}

/** In the table's order. */
export function productIds(products: Frame): string[] {
  return idsOf(products, 'product_ids').map((id, row) => id ?? String(row + 1));
}

/** By the lineup's rows. */
export function productLabels(lineup: Lineup): ProductLabel[] {
  const { products, markets, inputRows } = lineup;
  const [ids, firms, marketOf] = [productIds(products), idsOf(products, 'firm_ids'), marketOfRows(lineup)];
  return Array.from(inputRows, (input, row) => ({
    market: markets[marketOf[row]].id,
    product: ids[input],
    firm: firms[input],
  }));
}
