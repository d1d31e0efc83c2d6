// What the first-order conditions say near some prices: the step toward their root, and whether it is a maximum.
import type { Economy } from './economy.js';
import { conditionSlopes, enter, type Competition } from './equilibrium.js';
import { solveSquare } from './market-power.js';

/** The products of a market whose prices are not held, counted within it. */
function freeProducts({ held }: Competition, first: number, size: number): number[] {
  const free: number[] = [];
  for (let j = 0; j < size; j++) if (!held?.[first + j]) free.push(j);
  return free;
}

/** Whether Cholesky's factorisation of minus this symmetric block goes through. */
function isNegativeDefinite(matrix: Float64Array, size: number, block: readonly number[]): boolean {
  const width = block.length;
  const lower = new Float64Array(width * width);
  for (let a = 0; a < width; a++) {
    for (let b = 0; b <= a; b++) {
      let entry = -matrix[block[a] * size + block[b]];
      for (let c = 0; c < b; c++) entry -= lower[a * width + c] * lower[b * width + c];
      if (a === b && !(entry > 0)) return false;
      lower[a * width + b] = a === b ? Math.sqrt(entry) : entry / lower[b * width + b];
    }
  }
  return true;
}

/** For each market, whether every firm's profit is strictly concave in its free prices. */
export function secondOrderHolds(economy: Economy, competition: Competition): boolean[] {
  return conditionSlopes(economy, competition).map(({ byPrice }, market) => {
    const { first, size } = economy.lineup.markets[market];
    const { firms } = competition.ownership[market];
    const blocks: number[][] = [];
    for (const j of freeProducts(competition, first, size)) (blocks[firms[j]] ??= []).push(j);
    return blocks.every((block) => isNegativeDefinite(byPrice, size, block));
  });
}

/** The prices that satisfy the conditions if shares and their slopes stay as they are. NaN where there are none. */
export function approximatePrices(economy: Economy, competition: Competition): Float64Array {
  const { pricing, lineup } = economy;
  const gross = (row: number): number => 1 + (competition.taxRates?.[row] ?? 0);
  enter(economy, competition);
  pricing.evaluate('byMargin');
  const prices = economy.prices();
  lineup.markets.forEach(({ first, size }, market) => {
    const free = freeProducts(competition, first, size);
    if (free.length === 0) return;
    const slopes = Float64Array.from(
      free.flatMap((j) => free.map((k) => pricing.blocks[market].byMargin[j * size + k])),
    );
    const rows = free.map((j) => first + j);
    const conditions = Float64Array.from(
      rows,
      (row) => pricing.conditions[row] + pricing.shares[row] * (1 / gross(row) - 1),
    );
    solveSquare(slopes, conditions).forEach((excess, at) => (prices[rows[at]] -= gross(rows[at]) * excess));
  });
  return prices;
}
