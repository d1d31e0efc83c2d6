/** The simulated consumers of a market. */
export interface Agents {
  readonly weights: Float64Array;
  /** A column for each draw or demographic that a free parameter multiplies. */
  readonly traits: readonly Float64Array[];
  /** Demographics that vary by product, such as distance: for each, products × agents by rows. */
  readonly pairTraits?: readonly Float64Array[];
}

/** What a random coefficient is, given its index z = Σν + Πd: z, exp z, 1/(1 + exp −z) or −exp z. In the kernels' order. */
export const DISTRIBUTIONS = ['normal', 'lognormal', 'logit', 'negative-lognormal'] as const;
export type Distribution = (typeof DISTRIBUTIONS)[number];

/** Whether each market's products × draws are kept between passes, or computed again from their factors. */
export const MEMORY_SETTINGS = ['store', 'recompute'] as const;
export type MemorySetting = (typeof MEMORY_SETTINGS)[number];

export interface Nests {
  /** Each row's nest. */
  readonly codes: Int32Array;
  /** Each nest's ρ, counted from 0. */
  readonly rhoOfNest: Int32Array;
}

/** All that the share equations depend on, besides δ and θ. Rows are grouped by market. θ is the tastes, then the ρs. */
export interface DemandData {
  readonly markets: readonly { readonly first: number; readonly size: number; readonly agents: Agents }[];
  readonly shares: Float64Array;
  /** The characteristics that have random coefficients, all normal by default. */
  readonly random: { readonly columns: readonly Float64Array[]; readonly distributions?: readonly Distribution[] };
  /** θ_p adds θ_p × trait to a term's index. With `byProduct` the trait is one of `pairTraits`, and the term is normal. */
  readonly tastes: readonly { readonly term: number; readonly trait: number; readonly byProduct?: boolean }[];
  readonly nests?: Nests;
  /** Default: by size. */
  readonly memory?: MemorySetting;
}

export function thetaSize({ tastes, nests }: DemandData): number {
  return tastes.length + (nests?.rhoOfNest.reduce((count, rho) => Math.max(count, rho + 1), 0) ?? 0);
}

/** Whether μ is a sum of x_jk·θ_p·a_i with plain logit errors, which the fastest kernels need. */
export function isPlainMixedLogit({ random, tastes, nests }: DemandData): boolean {
  return (
    !nests &&
    !tastes.some((taste) => taste.byProduct) &&
    (random.distributions ?? []).every((name) => name === 'normal')
  );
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

/** Who sets the prices of one market's products. */
export interface Ownership {
  /** Each product's firm, counted from 0 within the market. */
  readonly firms: Int32Array;
  /** Firms × firms by rows: the weight that each puts on each one's profit, with a diagonal of 1. Default: its own alone. */
  readonly profitWeights?: Float64Array;
}
