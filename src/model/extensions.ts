// The parts of a model that a user gives as functions.

/** A row of the products' table: numbers where the cells are numbers, and text otherwise. */
export type ProductRow = Readonly<Record<string, number | string>>;

/** One product, and one agent or sampled consumer. */
export interface InteractionPair {
  readonly market: string;
  /** Its id, or where it has none its row of the table, from 1. */
  readonly productId: string;
  readonly product: ProductRow;
  /** By the labels of the `demographics` formula. */
  readonly demographics: Readonly<Record<string, number>>;
}

/** One market's products, and its agents or its sampled consumers. */
export interface InteractionMarket {
  readonly market: string;
  readonly productIds: readonly string[];
  readonly products: readonly ProductRow[];
  /** How many agents or consumers there are. */
  readonly people: number;
  readonly demographics: Readonly<Record<string, Float64Array>>;
}

/** A term of utility. `fill` writes the value for product j and person i at `values[j * people + i]`. */
export type Interaction =
  | { readonly value: (pair: InteractionPair) => number }
  | { readonly fill: (values: Float64Array, market: InteractionMarket) => void };

/** Weights that sum to 1, and a column of nodes for each dimension. */
export interface IntegrationRule {
  readonly weights: ArrayLike<number>;
  readonly nodes: readonly ArrayLike<number>[];
}

/** Makes rules for unobserved tastes. Without `forMarket`, what `once` returns is every market's rule. */
export interface Integrator<Shared = unknown> {
  once?(dimensions: number): Shared;
  forMarket?(dimensions: number, market: string, shared: Shared): IntegrationRule;
}

export function isIntegrator(integration: object | undefined): integration is Integrator {
  return integration !== undefined && ('once' in integration || 'forMarket' in integration);
}
