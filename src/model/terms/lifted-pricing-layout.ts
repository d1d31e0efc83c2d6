// How many auxiliaries and entries the lifted pricing conditions have, and where they lie.
import type { Ownership } from '../../derivatives/demand-data.js';
import type { Problem, Supply } from '../problem.js';
import type { Cells } from './lifted-shares.js';

/** A nonzero O_fk: a firm's weight on the profit from a product, both counted within their market. */
interface Stake {
  readonly firm: number;
  readonly product: number;
  readonly weight: number;
}

export function firmCount({ firms }: Ownership): number {
  return firms.reduce((count, firm) => Math.max(count, firm + 1), 0);
}

export function listStakes(ownership: Ownership): Stake[] {
  const { firms, profitWeights } = ownership;
  const count = firmCount(ownership);
  return [...firms].flatMap((seller, product) =>
    profitWeights
      ? Array.from({ length: count }, (_, firm) => ({
          firm,
          product,
          weight: profitWeights[firm * count + seller],
        })).filter(({ weight }) => weight !== 0)
      : [{ firm: seller, product, weight: 1 }],
  );
}

/** The indices of the entries of θ that α depends on. */
export function tastesForPrice({ tastes }: Problem, { randomSlopes }: Supply): number[] {
  return [...tastes.keys()].filter((p) => randomSlopes[tastes[p].term].some((slope) => slope !== 0));
}

/** Where the auxiliaries lie. They go by market, then agent, then firm. */
export interface Layout {
  /** Each auxiliary's agent and firm. */
  readonly agent: Int32Array;
  readonly firm: Int32Array;
  /** For each cell, the auxiliary of its seller. */
  readonly seller: Int32Array;
  /** The summands of all auxiliaries. */
  readonly summands: { readonly of: Int32Array; readonly cell: Int32Array; readonly weight: Float64Array };
}

export function layOut({ markets }: Problem, { ownership }: Supply, cells: Cells): Layout {
  const counts = ownership.map(firmCount);
  const stakes = ownership.map(listStakes);
  const total = (each: (market: number) => number): number => cells.agentMarket.reduce((sum, t) => sum + each(t), 0);
  const [agent, firm] = [0, 1].map(() => new Int32Array(total((t) => counts[t])));
  const [of, cell] = [0, 1].map(() => new Int32Array(total((t) => stakes[t].length)));
  const weight = new Float64Array(of.length);
  const seller = new Int32Array(cells.row.length);
  let [firstAuxiliary, firstCell, summand] = [0, 0, 0];
  cells.agentMarket.forEach((t, person) => {
    agent.fill(person, firstAuxiliary, firstAuxiliary + counts[t]);
    for (let f = 0; f < counts[t]; f++) firm[firstAuxiliary + f] = f;
    ownership[t].firms.forEach((f, j) => (seller[firstCell + j] = firstAuxiliary + f));
    for (const stake of stakes[t]) {
      of[summand] = firstAuxiliary + stake.firm;
      cell[summand] = firstCell + stake.product;
      weight[summand++] = stake.weight;
    }
    firstAuxiliary += counts[t];
    firstCell += markets[t].size;
  });
  return { agent, firm, seller, summands: { of, cell, weight } };
}
