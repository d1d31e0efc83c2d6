// The records that src/derivatives/market-kernels.ts writes, field for field.
import { TILE_DRAWS } from '../dense/tile';
import { at, get, getInt } from '../memory';

@unmanaged
export class Demand {
  markets: usize;
  termCount: i32;
  /** θ holds the tastes and then the ρs. */
  tasteCount: i32;
  thetaCount: i32;
  nestCount: i32;
  /** Nonzero with nests, transformed coefficients or traits that vary by product. */
  general: i32;
  /** For each taste parameter, its random term and its trait; −1 − n stands for pair trait n. */
  terms: usize;
  traits: usize;
  /** For each term. */
  transforms: usize;
  /** Each row's nest, and each nest's position in θ. */
  nests: usize;
  rhoOfNest: usize;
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

  variesByProduct(taste: i32): bool {
    return getInt(this.traits, taste) < 0;
  }

  /** As `trait`, for one that varies by product. */
  pairTrait(market: Market, taste: i32, product: i32, first: i32): usize {
    return at(
      market.pairTraits,
      ((-1 - getInt(this.traits, taste)) * market.products + product) * market.draws + first,
    );
  }

  nest(market: Market, product: i32): i32 {
    return getInt(this.nests, market.firstRow + product);
  }

  /** 1/(1 − ρ) for a product's nest, and 1 without nests. */
  sharpness(market: Market, product: i32): f64 {
    return this.nestCount === 0 ? 1 : 1 / (1 - get(this.theta, getInt(this.rhoOfNest, this.nest(market, product))));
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
  /** Traits × products × draws. */
  pairTraits: usize;
  /** ∂log s/∂δ and ∂log s/∂θ. */
  byDelta: usize;
  byTheta: usize;
  /** Blocks of ∇² Σ λ_j log s_j: a packed lower triangle, products × tastes, and a packed lower triangle. */
  deltaDelta: usize;
  deltaTheta: usize;
  thetaTheta: usize;
  /**
   * From the last inversion: its residual if it failed and else 0, and its number of share evaluations. Then the address
   * of a trace of residuals or 0, and the trace's room, which an inversion replaces by its number of iterations.
   */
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
