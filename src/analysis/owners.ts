import { InputError } from '../base/errors.js';
import { Frame } from '../data/frame.js';
import { toTable } from '../data/table.js';
import { quote } from '../data/wording.js';
import type { Ownership } from '../derivatives/demand-data.js';
import { buildOwnership } from '../model/build/ownership.js';
import type { ModelSpec } from '../model/spec.js';
import { findIds, type Id, type Lineup } from './lineup.js';

/** For each firm that is taken over, the firm that it joins. */
export type Merger = Readonly<Record<string, Id>>;
export type ProfitWeights = ModelSpec['profitWeights'];

/** The owner of a firm's products after the mergers, which may form a chain. */
export function successors(merge: Merger, firms: readonly string[]): (firm: string) => string {
  const spelled = (ids: Id[]): string[] => findIds(ids, firms, 'merge', 'firm').map((code) => firms[code]);
  const buyers = spelled(Object.values(merge));
  const buyerOf = new Map(spelled(Object.keys(merge)).map((firm, k) => [firm, buyers[k]]));
  const last = new Map<string, string>();
  for (const firm of buyerOf.keys()) {
    let owner = firm;
    for (let links = 0; buyerOf.has(owner); links++) {
      if (links === buyerOf.size)
        throw new InputError(`merge: firm ${quote(owner)} is merged into itself. Name one firm that remains.`);
      owner = buyerOf.get(owner) ?? owner;
    }
    last.set(firm, owner);
  }
  return (firm) => last.get(firm) ?? firm;
}

/** Who sets a lineup's prices, by its table's `firm_ids` or by `firms`, which go in the table's order. */
export function ownershipOf(lineup: Lineup, weights: ProfitWeights, firms?: readonly string[]): Ownership[] {
  const { markets, inputRows, products } = lineup;
  const starts = Int32Array.from([...markets.map(({ first }) => first), inputRows.length]);
  const groups = { ids: markets.map(({ id }) => id), starts, rows: inputRows };
  return buildOwnership(firms ? new Frame(toTable({ firm_ids: firms }, 'products')) : products, groups, weights);
}

/** Without the firms that have gone. A merged firm has the weights of the one that remains. */
export function weightsAmong(weights: ProfitWeights, firms: readonly string[]): ProfitWeights {
  const present = new Set(firms);
  const kept = <T>(byFirm: Readonly<Record<string, T>>): [string, T][] =>
    Object.entries(byFirm).filter(([firm]) => present.has(firm));
  return weights && Object.fromEntries(kept(weights).map(([firm, on]) => [firm, Object.fromEntries(kept(on))]));
}

/** The weight that the owner of a market's product j puts on the profit from its product k. */
export function weightOn({ firms, profitWeights }: Ownership, j: number, k: number): number {
  if (!profitWeights) return Number(firms[j] === firms[k]);
  return profitWeights[firms[j] * Math.sqrt(profitWeights.length) + firms[k]];
}

/** For each market, 10,000 times the sum of the firms' squared shares of the inside goods. */
export function concentration(
  { markets }: Lineup,
  ownership: readonly Ownership[],
  shares: Float64Array,
): Float64Array {
  return Float64Array.from(markets, ({ first, size }, market) => {
    const byFirm = new Float64Array(size);
    const { firms } = ownership[market];
    let [total, squares] = [0, 0];
    for (let j = 0; j < size; j++) byFirm[firms[j]] += shares[first + j];
    for (let firm = 0; firm < size; firm++) {
      total += byFirm[firm];
      squares += byFirm[firm] ** 2;
    }
    return (1e4 * squares) / total ** 2;
  });
}
