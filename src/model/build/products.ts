import { refuseAlike } from '../../base/faults.js';
import { isMissing, labelNumbers } from '../../data/column.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { Groups } from './groups.js';

/** Refuses a product that is twice in one market. The model may not use the ids, so missing ones are let pass. */
export function checkProductsDiffer(products: Frame, { ids, starts, rows }: Groups): void {
  if (!products.has('product_ids')) return;
  const column = products.table.stored(products.resolve('product_ids'));
  const { codes, levels } = column.labels ?? labelNumbers(column.values);
  const firstSeen = new Int32Array(levels.length).fill(-1);
  const repeats: { row: number; first: number; market: string }[] = [];
  for (let market = 0; market < ids.length; market++) {
    for (let at = starts[market]; at < starts[market + 1]; at++) {
      const code = codes[rows[at]];
      if (firstSeen[code] < starts[market]) firstSeen[code] = at;
      else if (!isMissing(levels[code]))
        repeats.push({ row: rows[at], first: rows[firstSeen[code]], market: ids[market] });
    }
  }
  refuseAlike(
    repeats,
    'row',
    ({ row, first, market }) =>
      `${products.place(row, 'product_ids')}: product ${quote(levels[codes[row]])} is already in market ` +
      `${quote(market)}, in data row ${first + 1}. Remove or merge the rows, or give each product its own id.`,
  );
}
