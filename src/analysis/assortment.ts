// The products on sale after a change, as a lineup.
import { InputError } from '../base/errors.js';
import { refuseAlike } from '../base/faults.js';
import { derivativeOf } from '../data/formula/calculus.js';
import type { DesignColumn } from '../data/formula/design.js';
import { firstNonFinite, type Frame } from '../data/frame.js';
import { quote, suggest } from '../data/wording.js';
import type { Agents, Nests } from '../derivatives/demand-data.js';
import { gather, groupRows, rowsOf } from '../model/build/groups.js';
import type { Market } from '../model/problem.js';
import type { Baseline } from './baseline.js';
import type { Lineup } from './lineup.js';
import type { Revision } from './revised-table.js';

/** Arrays go by the lineup's rows. Markets with no product left are not in it. */
export interface Assortment {
  readonly lineup: Lineup;
  /** The baseline's row for the same product, or −1 for a new one. */
  readonly origins: Int32Array;
  /** The same, but for a new product the row that it is like, if any. */
  readonly donors: Int32Array;
  /** NaN where none is given. */
  readonly xi?: Float64Array;
  readonly costs?: Float64Array;
}

/** For these rows of a table, their codes in the observed table's column, or −1. */
export function observedCodes(observed: Frame, products: Frame, name: string, rows: Int32Array): Int32Array {
  const codeOf = new Map(observed.labels(name).levels.map((level, code) => [level, code]));
  const { codes, levels } = products.labels(name);
  return rows.map((row) => codeOf.get(levels[codes[row]]) ?? -1);
}

/** The model has no coefficient for a level that it has not seen. */
export function refuseNewLevels(observed: Frame, products: Frame, name: string, rows: Int32Array): void {
  const known = observedCodes(observed, products, name, rows);
  const { codes, levels } = products.labels(name);
  refuseAlike([...rows.filter((_, at) => known[at] < 0)], 'row', (row) => {
    const level = levels[codes[row]];
    return `${products.place(row, name)}: the fit has no estimate for ${quote(level)}. ${suggest(level, observed.labels(name).levels)}`;
  });
}

/** A term at these rows of a table that the model was not built on. */
export function termValues(term: DesignColumn, products: Frame, rows: Int32Array): Float64Array {
  const values = gather(derivativeOf(term, products, 'prices', 0) as Float64Array, rows);
  const at = firstNonFinite(values);
  if (at < 0) return values;
  throw new InputError(
    `${products.table.place(rows[at])}: the term ${quote(term.label)} is ${values[at]}. Correct the row.`,
  );
}

export function categoriesOf(terms: readonly DesignColumn[]): Set<string> {
  return new Set(terms.flatMap(({ levels = [] }) => levels.map(({ column }) => column)));
}

function nestsOf({ problem: { nests }, lineup }: Baseline, products: Frame, rows: Int32Array): Nests | undefined {
  if (!nests) return undefined;
  refuseNewLevels(lineup.products, products, nests.column, rows);
  const { codes, levels } = products.labels(nests.column);
  const nestOf = levels.map((level) => nests.labels.indexOf(level));
  return { codes: rows.map((row) => nestOf[codes[row]]), rhoOfNest: nests.rhoOfNest };
}

/** Demographics that vary by product follow each product, or the one that it is like. */
function agentsFor({ agents, first }: Market, donors: Int32Array, place: (j: number) => string): Agents {
  if (!agents.pairTraits) return agents;
  if (donors.includes(-1)) {
    throw new InputError(
      `${place(donors.indexOf(-1))}: demographics vary by product in this model, so a new product needs a column ` +
        '"like" with the id of an observed product whose values it shares.',
    );
  }
  const count = agents.weights.length;
  const pairTraits = agents.pairTraits.map((values) => {
    const taken = new Float64Array(donors.length * count);
    donors.forEach((row, j) => taken.set(values.subarray((row - first) * count, (row - first + 1) * count), j * count));
    return taken;
  });
  return { ...agents, pairTraits };
}

/** The rows of the revised table that are `onSale`, in these markets of the baseline. */
export function assort(
  baseline: Baseline,
  revision: Revision,
  markets: readonly Market[],
  onSale: (row: number) => boolean,
): Assortment {
  const { products } = revision;
  const before = baseline.lineup;
  const rowOfInput = new Int32Array(before.products.table.rowCount);
  before.inputRows.forEach((input, row) => (rowOfInput[input] = row));
  const inBaseline = (links: Int32Array, rows: Int32Array): Int32Array =>
    rows.map((row) => rowOfInput[links[row]] ?? -1);
  const groups = groupRows(products.labels('market_ids'));
  const rowsByMarket = new Map(groups.ids.map((id, group) => [id, rowsOf(groups, group).filter(onSale)]));
  const taken: number[] = [];
  const served = markets.flatMap((market): Market[] => {
    const rows = rowsByMarket.get(market.id);
    if (!rows?.length) return [];
    const agents = agentsFor(market, inBaseline(revision.donors, rows), (j) => products.table.place(rows[j]));
    for (const row of rows) taken.push(row);
    return [{ id: market.id, first: taken.length - rows.length, size: rows.length, agents }];
  });
  const inputRows = Int32Array.from(taken);
  for (const name of categoriesOf([...before.linearTerms, ...before.randomTerms]))
    refuseNewLevels(before.products, products, name, inputRows);
  for (const term of before.linearTerms) termValues(term, products, inputRows);
  const lineup: Lineup = {
    ...before,
    products,
    inputRows,
    markets: served,
    // No shares were observed, and none are inverted.
    shares: new Float64Array(inputRows.length).fill(1),
    random: { ...before.random, columns: before.randomTerms.map((term) => termValues(term, products, inputRows)) },
    nests: nestsOf(baseline, products, inputRows),
  };
  return {
    lineup,
    origins: inBaseline(revision.origins, inputRows),
    donors: inBaseline(revision.donors, inputRows),
    xi: revision.xi && gather(revision.xi, inputRows),
    costs: revision.costs && gather(revision.costs, inputRows),
  };
}
