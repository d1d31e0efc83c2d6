export const RULES = ['product', 'sparse-grid', 'halton', 'mlhs', 'monte-carlo'] as const;
export type RuleName = (typeof RULES)[number];

/** How to integrate over standard normal tastes. */
export interface Integration {
  readonly rule: RuleName;
  /** Nodes a dimension for `product`, the level for `sparse-grid`, and otherwise draws a market. */
  readonly size?: number;
  /** For the random rules. Default: the spec's `seed`. */
  readonly seed?: number;
}

export interface Rule {
  readonly weights: Float64Array;
  /** A column for each dimension. */
  readonly nodes: readonly Float64Array[];
}

/** A rule in one dimension. */
export interface LineRule {
  readonly weights: readonly number[];
  readonly nodes: readonly number[];
}
