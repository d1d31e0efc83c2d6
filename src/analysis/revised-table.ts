// The products' table after a change, matched to the observed one and completed from it.
import { InputError } from '../base/errors.js';
import { refuseAlike } from '../base/faults.js';
import { isMissing, type Column } from '../data/column.js';
import type { DesignColumn } from '../data/formula/design.js';
import { columnsOf } from '../data/formula/expression.js';
import { Frame } from '../data/frame.js';
import { matchIds } from '../data/match-ids.js';
import { Table } from '../data/table.js';
import { listNames, quote, suggest } from '../data/wording.js';
import { productIds } from './labels.js';

/** Columns that say how to treat a product, and are no part of the model. */
const DIRECTIONS = ['like', 'xi', 'marginal_costs'] as const;

/** Arrays go by the rows of the revised table. */
export interface Revision {
  readonly products: Frame;
  /** The observed table's row for the same product, or −1 for a new one. */
  readonly origins: Int32Array;
  /** The same, but for a new product the row that it is `like`, if any. */
  readonly donors: Int32Array;
  /** NaN where none is given. */
  readonly xi?: Float64Array;
  readonly costs?: Float64Array;
  readonly warnings: readonly string[];
}

/** The columns that are read: by the terms, and as ids. */
interface Reading {
  readonly terms: readonly DesignColumn[];
  readonly ids: readonly string[];
}

/** Spells ids as the observed table does, where it has them. */
function respell(cells: readonly string[], known: readonly string[], source: string): string[] {
  const [ids, offered] = [[...new Set(cells)], [...new Set(known)]];
  const found = matchIds({ source, ids }, { source: "the fit's products", ids: offered });
  const spelling = new Map(ids.map((id, k) => [id, offered[found[k]] ?? id]));
  return cells.map((cell) => spelling.get(cell) ?? cell);
}

function labelsOf(cells: readonly string[]): Column['labels'] {
  const codeOf = new Map<string, number>();
  const codes = Int32Array.from(cells, (cell) => codeOf.get(cell) ?? codeOf.set(cell, codeOf.size).size - 1);
  return { codes, levels: [...codeOf.keys()] };
}

function textOf(frame: Frame, name: string): string[] {
  return frame.table.text(frame.resolve(name));
}

/** Without a column of ids, rows can be matched only by their position. */
function revisedIds(observed: Frame, given: Frame, markets: readonly string[]): string[] {
  const known = productIds(observed);
  if (given.has('product_ids')) {
    const { codes, levels } = given.labels('product_ids');
    return respell(
      Array.from(codes, (code) => levels[code]),
      known,
      given.table.source,
    );
  }
  const before = textOf(observed, 'market_ids');
  const aligned = before.length === markets.length && before.every((market, row) => market === markets[row]);
  if (aligned && !observed.has('product_ids')) return known;
  throw new InputError(
    `${given.table.source} has no column "product_ids", by which rows are matched. Add it` +
      (observed.has('product_ids') ? '.' : ": an observed product's id is its row of the fit's table, from 1."),
  );
}

function matchRows(observed: Frame, given: Frame): Pick<Revision, 'origins' | 'donors'> & { ids: string[] } {
  const { source } = given.table;
  const [knownMarkets, knownIds] = [textOf(observed, 'market_ids'), productIds(observed)];
  const markets = respell(textOf(given, 'market_ids'), knownMarkets, source);
  const ids = revisedIds(observed, given, markets);
  const rowOf = new Map(knownMarkets.map((market) => [market, new Map<string, number>()]));
  knownMarkets.forEach((market, row) => rowOf.get(market)?.set(knownIds[row], row));
  const rows = [...markets.keys()];
  refuseAlike(
    rows.filter((row) => !rowOf.has(markets[row])),
    'row',
    (row) =>
      `${given.place(row, 'market_ids')}: the fit has no market ${quote(markets[row])}. ${suggest(markets[row], [...rowOf.keys()])}`,
  );
  const seen = new Set<string>();
  refuseAlike(
    rows.filter((row) => seen.size === seen.add(JSON.stringify([markets[row], ids[row]])).size),
    'row',
    (row) =>
      `${given.table.place(row)}: product ${quote(ids[row])} is already in market ${quote(markets[row])}. Keep one row.`,
  );
  const origins = Int32Array.from(rows, (row) => rowOf.get(markets[row])?.get(ids[row]) ?? -1);
  const likes = given.has('like') ? respell(textOf(given, 'like'), knownIds, source) : [];
  const donors = origins.map((origin, row) => {
    if (origin >= 0 || isMissing(likes[row] ?? '')) return origin;
    const inMarket = rowOf.get(markets[row]) ?? new Map<string, number>();
    const donor = inMarket.get(likes[row]);
    if (donor !== undefined) return donor;
    throw new InputError(
      `${given.place(row, 'like')}: market ${quote(markets[row])} had no product ${quote(likes[row])}. ${suggest(likes[row], [...inMarket.keys()])}`,
    );
  });
  return { origins, donors, ids };
}

/** NaN where a cell is empty. */
function givenNumbers(given: Frame, name: string): Float64Array {
  const { values } = given.table.stored(given.resolve(name));
  const cells = textOf(given, name);
  refuseAlike(
    [...cells.keys()].filter((row) => !Number.isFinite(values[row]) && !isMissing(cells[row])),
    'row',
    (row) => `${given.place(row, name)}: ${quote(cells[row])} is not a finite number. Write numbers like 1234.5.`,
  );
  return values;
}

function completeNumbers(observed: Frame, given: Frame, name: string, donors: Int32Array): Float64Array {
  const [known, own] = [observed.numbers(name), given.has(name) ? givenNumbers(given, name) : []];
  return Float64Array.from(donors, (donor, row) => (Number.isFinite(own[row]) ? own[row] : (known[donor] ?? NaN)));
}

function completeText(observed: Frame, given: Frame, name: string, donors: Int32Array): string[] {
  const known = textOf(observed, name);
  const own = given.has(name) ? respell(textOf(given, name), known, given.table.source) : [];
  return Array.from(donors, (donor, row) => (isMissing(own[row] ?? '') ? (known[donor] ?? '') : own[row]));
}

/** Empty cells and absent columns take the values of the same product, or of the one that a new product is like. */
export function reviseTable(observed: Frame, table: Table, { terms, ids: idColumns }: Reading): Revision {
  const roles = new Map(observed.names().map((name) => [name, observed.resolve(name)]));
  // The table may call a column by its role.
  const aliases = [...roles].filter(([role, name]) => !table.has(name) && table.has(role));
  const given = new Frame(
    table,
    new Map([
      ...roles,
      ...aliases.flatMap(
        ([role, name]) =>
          [
            [role, role],
            [name, role],
          ] as const,
      ),
    ]),
  );
  if (table.rowCount === 0)
    throw new InputError(`${table.source} has no rows. Give all the products after the change.`);
  const { origins, donors, ids } = matchRows(observed, given);
  const factors = terms.flatMap((term) => term.factors);
  const present = (names: string[]): Set<string> =>
    new Set(names.filter((name) => observed.has(name)).map((name) => observed.resolve(name)));
  const numeric = present(['prices', ...factors.flatMap((f) => (f.kind === 'numeric' ? columnsOf(f.expression) : []))]);
  const textual = present([
    'market_ids',
    'firm_ids',
    ...idColumns,
    ...factors.flatMap((f) => (f.kind === 'numeric' ? [] : [f.column])),
  ]);
  const columns = new Map<string, Column>();
  for (const name of new Set([...numeric, ...textual])) {
    columns.set(name, {
      values: numeric.has(name)
        ? completeNumbers(observed, given, name, donors)
        : new Float64Array(ids.length).fill(NaN),
      labels: textual.has(name) ? labelsOf(completeText(observed, given, name, donors)) : undefined,
    });
  }
  const idColumn = observed.resolve('product_ids');
  columns.set(idColumn, {
    values: columns.get(idColumn)?.values ?? new Float64Array(ids.length).fill(NaN),
    labels: labelsOf(ids),
  });

  // A column that the observed table has too is the user's own data, and says nothing of the observed products.
  const direction = (name: string): Float64Array | undefined =>
    given.has(name)
      ? givenNumbers(given, name).map((value, row) => (origins[row] >= 0 && observed.has(name) ? NaN : value))
      : undefined;
  const strange = table.columnNames.filter(
    (name) => !observed.has(name) && ![...DIRECTIONS, 'product_ids'].some((own) => table.find(own) === name),
  );
  return {
    products: new Frame(new Table(table.source, table.rowCount, columns), roles),
    origins,
    donors,
    xi: direction('xi'),
    costs: direction('marginal_costs'),
    warnings:
      strange.length > 0
        ? [`${table.source} has columns that the fit's products lack, and that are not used: ${listNames(strange)}.`]
        : [],
  };
}

/** The observed table as its own revision. */
export function unrevised(products: Frame): Revision {
  const origins = Int32Array.from({ length: products.table.rowCount }, (_, row) => row);
  return { products, origins, donors: origins, warnings: [] };
}
