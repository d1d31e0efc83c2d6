// Bertrand prices by Morrow and Skerlos's ζ-markup iteration, p ← p − F/Λ. Consumers pay p, and of that a firm keeps
// (p − unit tax)/(1 + rate), so its condition for p_j is s_j/(1 + rate_j) + Σ_k O_jk m_k ∂s_k/∂p_j = 0.
import type { Ownership } from '../derivatives/demand-data.js';
import { Anderson } from './anderson.js';
import type { Economy } from './economy.js';

/** On the change in a price, relative to the price and its margin. */
const TOLERANCE = 1e-13;
const MOST_ITERATIONS = 5000;
const MOST_ACCELERATED = 200;
/** Acceleration waits for changes this small and shrinking, so that it ends where the plain iteration is heading. */
const NEAR = 0.02;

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
interface Equilibrium {
  readonly converged: readonly boolean[];
  readonly iterations: Int32Array;
  /** The largest first-order condition of a free price, relative to the product's share. */
  readonly residuals: Float64Array;
}

export function marginsAt(
  prices: Float64Array,
  { costs, unitTaxes, taxRates }: Competition,
  margins: Float64Array = new Float64Array(prices.length),
): Float64Array {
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

/** The iteration's state, by the economy's rows. */
interface Iterate {
  readonly next: Float64Array;
  readonly moves: Float64Array;
  /** By market. */
  readonly residuals: Float64Array;
}

/** Moves one market's entries of `next`. Returns the largest relative change, NaN if there is no step. */
function step(economy: Economy, { taxRates, held }: Competition, market: number, iterate: Iterate): number {
  const { conditions, shares, ownSlopes, margins } = economy.pricing;
  const { first, size } = economy.lineup.markets[market];
  const { next, moves, residuals } = iterate;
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
    moves[row] = next[row] > TOLERANCE * Math.abs(move) ? Math.max(move, -next[row] / 2) : move;
    next[row] += moves[row];
  }
  residuals[market] = residual;
  return change;
}

function iterate(
  economy: Economy,
  competition: Competition,
  wanted: readonly boolean[],
  accelerated: boolean,
): Equilibrium {
  const { pricing, lineup } = economy;
  const { markets } = lineup;
  const converged = markets.map(() => false);
  const iterations = new Int32Array(markets.length);
  const changes = new Float64Array(markets.length).fill(Infinity);
  const current = economy.prices();
  const state = { next: current.slice(), moves: new Float64Array(current.length), residuals: changes.slice() };
  const accelerators = accelerated ? markets.map(({ size }) => new Anderson(size)) : undefined;
  const most = accelerated ? MOST_ACCELERATED : MOST_ITERATIONS;
  const active = [...wanted];
  pricing.setOwnership(competition.ownership);
  for (let iteration = 1; active.includes(true); iteration++) {
    economy.useSlopesOf('prices');
    marginsAt(current, competition, pricing.margins);
    pricing.evaluate('conditions', (market) => active[market]);
    for (let market = 0; market < markets.length; market++) {
      if (!active[market]) continue;
      const { first, size } = markets[market];
      const change = step(economy, competition, market, state);
      converged[market] = change <= TOLERANCE;
      iterations[market] = iteration;
      active[market] = change > TOLERANCE && change < Infinity && iteration < most;
      if (!active[market]) state.next.set(current.subarray(first, first + size), first);
      else if (change < NEAR && change < changes[market])
        accelerators?.[market].improve(state.next, state.moves, first);
      else accelerators?.[market].forget();
      changes[market] = change;
    }
    current.set(state.next);
    economy.setPrices(current);
  }
  return { converged, iterations, residuals: state.residuals };
}

/**
 * Moves the economy to equilibrium prices, from its current ones. Where the accelerated iteration fails, the plain one
 * starts again. A market that fails that too is left at its last prices.
 */
export function solvePrices(economy: Economy, competition: Competition): Equilibrium {
  const { markets } = economy.lineup;
  const start = economy.prices();
  const fast = iterate(
    economy,
    competition,
    markets.map(() => true),
    true,
  );
  const failed = fast.converged.map((converged) => !converged);
  if (!failed.includes(true)) return fast;
  const prices = economy.prices();
  markets.forEach(
    ({ first, size }, market) => failed[market] && prices.set(start.subarray(first, first + size), first),
  );
  economy.setPrices(prices);
  const plain = iterate(economy, competition, failed, false);
  return {
    converged: failed.map((again, market) => !again || plain.converged[market]),
    iterations: fast.iterations.map((count, market) => count + plain.iterations[market]),
    residuals: fast.residuals.map((residual, market) => (failed[market] ? plain.residuals[market] : residual)),
  };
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
    const byPrice = byDelta.slice();
    for (let j = 0; j < size; j++) {
      for (let k = 0; k < size; k++) {
        const taxed = shareSlopes ? (kept(first + j) - 1) * shareSlopes[market][k * size + j] : 0;
        byPrice[j * size + k] += byMargin[j * size + k] * kept(first + k) + taxed;
      }
      byPrice[j * size + j] += curvature[first + j];
    }
    return { byPrice, byMargin: byMargin.slice() };
  });
}
