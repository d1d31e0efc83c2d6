// The records that src/derivatives/market-kernels.ts writes, field for field.
import { TILE_DRAWS } from '../dense/tile';
import { at, getInt } from '../memory';

@unmanaged
export class Demand {
  markets: usize;
  termCount: i32;
  tasteCount: i32;
  /** For each taste parameter, its random term and its trait. */
  terms: usize;
  traits: usize;
  /** Rows × terms. */
  characteristics: usize;
  observed: usize;
  theta: usize;
  delta: usize;
  multipliers: usize;
  shares: usize;
  /** log s − log S. */
  residuals: usize;
  /** What the job should do; its meaning is the job's own. */
  task: i32;

  market(index: i32): Market {
    return changetype<Market>(this.markets + index * offsetof<Market>());
  }

  term(taste: i32): i32 {
    return getInt(this.terms, taste);
  }

  /** The market's products × terms. */
  x(market: Market): usize {
    return at(this.characteristics, market.firstRow * this.termCount);
  }

  /** The draws, from `first` on, of what a taste parameter multiplies. */
  trait(market: Market, taste: i32, first: i32): usize {
    return at(market.traits, getInt(this.traits, taste) * market.draws + first);
  }
}

@unmanaged
export class Market {
  firstRow: i32;
  products: i32;
  /** Padded to a multiple of 4 with draws of no weight. */
  draws: i32;
  weights: usize;
  traits: usize;
  /** ∂log s/∂δ and ∂log s/∂θ. */
  byDelta: usize;
  byTheta: usize;
  /** Blocks of ∇² Σ λ_j log s_j: a packed lower triangle, products × tastes, and a packed lower triangle. */
  deltaDelta: usize;
  deltaTheta: usize;
  thetaTheta: usize;
  /** From the last inversion: its residual if it failed and else 0, and its number of share evaluations. */
  inversion: usize;
  /** Room for the tiles of probabilities and then the shares, or 0 if they are not kept between passes. */
  kept: usize;

  /** The number of draws in the tile that begins at `first`. */
  width(first: i32): i32 {
    return min(TILE_DRAWS, this.draws - first);
  }

  /** The tile that begins at draw `first`, in an array of tiles with a row for each product and the outside good. */
  tile(tiles: usize, first: i32): usize {
    return at(tiles, first * (this.products + 1));
  }

  /** The doubles in such an array. */
  tiledSize(): i32 {
    return ((this.draws + TILE_DRAWS - 1) / TILE_DRAWS) * TILE_DRAWS * (this.products + 1);
  }
}
