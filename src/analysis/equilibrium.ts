// Bertrand prices by Morrow and Skerlos's ζ-markup iteration, p ← p − F/Λ. Consumers pay p, and of that a firm keeps
// (p − unit tax)/(1 + rate), so its condition for p_j is s_j/(1 + rate_j) + Σ_k O_jk m_k ∂s_k/∂p_j = 0.
import type { Ownership } from '../derivatives/demand-data.js';
import type { Economy } from './economy.js';

/** On the change in a price, relative to the price and its margin. */
const TOLERANCE = 1e-13;
const MOST_ITERATIONS = 5000;

/** By the economy's rows. */
export interface Competition {
  readonly ownership: readonly Ownership[];
  readonly costs: Float64Array;
  readonly unitTaxes?: Float64Array;
  readonly taxRates?: Float64Array;
  /** 1 for a price that stays as it is. */
  readonly held?: Uint8Array;
}

/** For each market. */
export interface Equilibrium {
  readonly converged: readonly boolean[];
  readonly iterations: Int32Array;
  /** The largest first-order condition of a free price, relative to the product's share. */
  readonly residuals: Float64Array;
}

export function marginsAt(prices: Float64Array, { costs, unitTaxes, taxRates }: Competition): Float64Array {
  const margins = new Float64Array(prices.length);
  for (let row = 0; row < prices.length; row++) {
    margins[row] = (prices[row] - (unitTaxes?.[row] ?? 0)) / (1 + (taxRates?.[row] ?? 0)) - costs[row];
  }
  return margins;
}

/** Makes the pricing kernels those of this competition at the economy's prices. */
export function enter(economy: Economy, competition: Competition): void {
  economy.useSlopesOf('prices');
  economy.pricing.setOwnership(competition.ownership);
  economy.pricing.margins.set(marginsAt(economy.prices(), competition));
}

/** Writes one market's next prices into `next`. Returns the largest relative change and condition, NaN if there is no step. */
function step(economy: Economy, { taxRates, held }: Competition, market: number, next: Float64Array): [number, number] {
  const { conditions, shares, ownSlopes, margins } = economy.pricing;
  const { first, size } = economy.lineup.markets[market];
  let change = 0;
  let residual = 0;
  for (let row = first; row < first + size; row++) {
    if (held?.[row]) continue;
    const rate = taxRates?.[row] ?? 0;
    const condition = (1 + rate) * conditions[row] - rate * shares[row];
    // Where demand slopes upward on average, profit has no maximum to move toward.
    const move = ownSlopes[row] < 0 ? -condition / ownSlopes[row] : NaN;
    change = Math.max(change, Math.abs(move) / (Math.abs(next[row]) + Math.abs(margins[row])));
    residual = Math.max(residual, Math.abs(condition) / shares[row]);
    // A price falls toward zero by halves, which keeps its logarithm defined.
    next[row] += next[row] > TOLERANCE * Math.abs(move) ? Math.max(move, -next[row] / 2) : move;
  }
  return [change, residual];
}

/** Moves the economy to equilibrium prices, from its current ones. A market that fails is left at its last prices. */
export function solvePrices(economy: Economy, competition: Competition): Equilibrium {
  const { markets } = economy.lineup;
  const converged = markets.map(() => false);
  const iterations = new Int32Array(markets.length);
  const residuals = new Float64Array(markets.length);
  const active = new Set(markets.keys());
  for (let iteration = 1; active.size > 0; iteration++) {
    enter(economy, competition);
    economy.pricing.evaluate('conditions', (market) => active.has(market));
    const current = economy.prices();
    const next = current.slice();
    for (const market of active) {
      const [change, residual] = step(economy, competition, market, next);
      [converged[market], iterations[market], residuals[market]] = [change <= TOLERANCE, iteration, residual];
      if (change > TOLERANCE && change < Infinity && iteration < MOST_ITERATIONS) continue;
      const { first, size } = markets[market];
      next.set(current.subarray(first, first + size), first);
      active.delete(market);
    }
    economy.setPrices(next);
  }
  return { converged, iterations, residuals };
}

/**
 * For each market, the derivatives of the first-order conditions in prices and in margins. A firm's own block of the
 * first is the Hessian of its profit, and pass-through is byPrice⁻¹·byMargin.
 */
export function conditionSlopes(
  economy: Economy,
  competition: Competition,
): { byPrice: Float64Array; byMargin: Float64Array }[] {
  const { pricing, lineup } = economy;
  const kept = (row: number): number => 1 / (1 + (competition.taxRates?.[row] ?? 0));
  const shareSlopes = competition.taxRates && economy.shareSlopes('prices');
  enter(economy, competition);
  // F − s is linear in ∂u/∂p, so with ∂²u/∂p² in its place it is what a curved utility adds to the diagonal.
  economy.useSlopesOf('prices', 2);
  pricing.evaluate('conditions');
  const curvature = pricing.conditions.map((value, row) => value - pricing.shares[row]);
  economy.useSlopesOf('prices');
  pricing.evaluate('byPrice');
  return lineup.markets.map(({ first, size }, market) => {
    const { byMargin, byDelta } = pricing.blocks[market];
    const byPrice = byDelta.map((value, entry) => {
      const [j, k] = [Math.floor(entry / size), entry % size];
      const taxed = shareSlopes ? (kept(first + j) - 1) * shareSlopes[market][k * size + j] : 0;
      return value + byMargin[entry] * kept(first + k) + taxed + (j === k ? curvature[first + j] : 0);
    });
    return { byPrice, byMargin: byMargin.slice() };
  });
}
