import { buildDesign, type DesignColumn } from '../data/formula/design.js';
import type { Frame } from '../data/frame.js';
import type { DemandData } from '../derivatives/demand-data.js';
import { openTables } from '../model/build/problem.js';
import type { Market, Problem } from '../model/problem.js';
import type { ModelSpec } from '../model/spec.js';

/** Products on sale in some markets, with the consumers who face them. Rows are grouped by market, as in a problem. */
export interface Lineup extends DemandData {
  readonly markets: readonly Market[];
  /** The products' table, and each row's position in it. */
  readonly products: Frame;
  readonly inputRows: Int32Array;
  /** The model's terms. Their own `values` are those of the estimation's table, which `products` need not be. */
  readonly linearTerms: readonly DesignColumn[];
  readonly randomTerms: readonly DesignColumn[];
}

/** The products that a model was estimated on. */
export function observedLineup(spec: ModelSpec, problem: Problem): Lineup {
  const { products } = openTables(spec);
  const { markets, shares, random, tastes, nests, inputRows } = problem;
  const linearTerms = buildDesign(spec.linear, 'linear', products, problem.demand.effects.length > 0);
  const randomTerms = spec.random === undefined ? [] : buildDesign(spec.random, 'random', products);
  return { markets, shares, random, tastes, nests, inputRows, products, linearTerms, randomTerms };
}
