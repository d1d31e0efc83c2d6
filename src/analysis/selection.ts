import { InputError } from '../base/errors.js';
import type { Frame } from '../data/frame.js';
import { quote } from '../data/wording.js';
import { findIds, type Id } from './lineup.js';

/** Chooses the products that have, in every column named, that value or one of those values. */
export type Where = Readonly<Record<string, Id | readonly Id[]>>;

/** Whether each row of the table is chosen. A value that no row has is refused, and so is choosing nothing. */
export function select(products: Frame, where: Where, key: string): boolean[] {
  const chosen = new Array<boolean>(products.table.rowCount).fill(true);
  for (const [name, values] of Object.entries(where)) {
    const { codes, levels } = products.labels(name);
    const wanted = new Set(findIds([values].flat(), levels, key, `product whose ${quote(name)} is`));
    codes.forEach((code, row) => (chosen[row] &&= wanted.has(code)));
  }
  if (chosen.includes(true)) return chosen;
  throw new InputError(`${key}: no product has all of ${JSON.stringify(where)}. Check the values.`);
}
