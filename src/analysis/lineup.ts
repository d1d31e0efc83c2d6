import { InputError } from '../base/errors.js';
import { buildDesign, type DesignColumn } from '../data/formula/design.js';
import type { Frame } from '../data/frame.js';
import { matchIds } from '../data/match-ids.js';
import { quote, suggest } from '../data/wording.js';
import type { DemandData } from '../derivatives/demand-data.js';
import { gather } from '../model/build/groups.js';
import { interactionTerms } from '../model/build/interactions.js';
import { openTables } from '../model/build/problem.js';
import type { Market, Problem } from '../model/problem.js';
import type { ModelSpec } from '../model/spec.js';

/** Products on sale in some markets, with the consumers who face them. Rows are grouped by market, as in a problem. */
export interface Lineup extends DemandData {
  readonly markets: readonly Market[];
  /** The products' table, and each row's position in it. */
  readonly products: Frame;
  readonly inputRows: Int32Array;
  /** The model's terms. Their own `values` are those of the estimation's table, which `products` need not be. */
  readonly linearTerms: readonly DesignColumn[];
  readonly randomTerms: readonly DesignColumn[];
  /** The columns that a user's interactions read, which cannot be varied. */
  readonly interactedColumns?: readonly string[];
}

export type Id = string | number;

/** The products that a model was estimated on. */
export function observedLineup(spec: ModelSpec, problem: Problem): Lineup {
  const { products } = openTables(spec);
  const { markets, shares, random, tastes, nests, inputRows, memory, interactedColumns } = problem;
  const linearTerms = buildDesign(spec.linear, 'linear', products, problem.demand.effects.length > 0);
  const stated = spec.random === undefined ? [] : buildDesign(spec.random, 'random', products);
  const randomTerms = [...stated, ...interactionTerms(spec, products)];
  return {
    markets,
    shares,
    random,
    tastes,
    nests,
    inputRows,
    products,
    linearTerms,
    randomTerms,
    memory,
    interactedColumns,
  };
}

/** Each id's index among the known ones. `key` is the option that gave it, and `noun` what it names. */
export function findIds(ids: readonly Id[], known: readonly string[], key: string, noun: string): number[] {
  const wanted = ids.map(String);
  const found = matchIds({ source: key, ids: wanted }, { source: 'the products', ids: known });
  const unknown = wanted[found.indexOf(-1)];
  if (unknown === undefined) return found;
  throw new InputError(`${key}: there is no ${noun} ${quote(unknown)}. ${suggest(unknown, known)}`);
}

/** These markets in the lineup's order, or all of them. */
export function findMarkets({ markets }: Lineup, ids: readonly Id[] | undefined): readonly Market[] {
  if (!ids) return markets;
  const known = markets.map(({ id }) => id);
  const chosen = new Set(findIds(ids, known, 'markets', 'market'));
  return markets.filter((_, market) => chosen.has(market));
}

export function rowsIn({ first, size }: Market): number[] {
  return Array.from({ length: size }, (_, j) => first + j);
}

/** The part of a lineup that is in some of its own markets. */
export function withinMarkets(lineup: Lineup, markets: readonly Market[]): Lineup {
  if (markets.length === lineup.markets.length) return lineup;
  const { random, nests } = lineup;
  const rows = Int32Array.from(markets.flatMap(rowsIn));
  let next = 0;
  return {
    ...lineup,
    markets: markets.map((market) => ({ ...market, first: (next += market.size) - market.size })),
    shares: gather(lineup.shares, rows),
    inputRows: rows.map((row) => lineup.inputRows[row]),
    random: { ...random, columns: random.columns.map((column) => gather(column, rows)) },
    nests: nests && { ...nests, codes: rows.map((row) => nests.codes[row]) },
  };
}

/** Each row's market, counted within the lineup. */
export function marketOfRows({ markets, inputRows }: Lineup): Int32Array {
  const marketOf = new Int32Array(inputRows.length);
  markets.forEach(({ first, size }, market) => marketOf.fill(market, first, first + size));
  return marketOf;
}

/** The lineup's rows in the order of its table. */
export function rowsInInputOrder({ inputRows }: Lineup): number[] {
  return [...inputRows.keys()].sort((a, b) => inputRows[a] - inputRows[b]);
}
