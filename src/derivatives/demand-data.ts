/** The simulated consumers of a market. */
export interface Agents {
  readonly weights: Float64Array;
  /** A column for each draw or demographic that a free parameter multiplies. */
  readonly traits: readonly Float64Array[];
}

/** All that the share equations depend on, besides δ and θ. Rows are grouped by market. */
export interface DemandData {
  readonly markets: readonly { readonly first: number; readonly size: number; readonly agents: Agents }[];
  readonly shares: Float64Array;
  /** The characteristics that have random coefficients. */
  readonly random: { readonly columns: readonly Float64Array[] };
  /** θ_p adds θ_p × trait to the coefficient on a term. */
  readonly tastes: readonly { readonly term: number; readonly trait: number }[];
}

/** One market's derivatives. Matrices go by rows, and triangles are lower and packed. */
export interface MarketBlocks {
  /** ∂log s/∂δ and ∂log s/∂θ. */
  readonly byDelta: Float64Array;
  readonly byTheta: Float64Array;
  /** The blocks of ∇² Σ_j λ_j log s_j. */
  readonly deltaDelta: Float64Array;
  readonly deltaTheta: Float64Array;
  readonly thetaTheta: Float64Array;
}
