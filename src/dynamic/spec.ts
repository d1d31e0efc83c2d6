import type { EstimationSpec } from '../model/spec.js';
import type { Iteration } from '../solvers/solution.js';

/** What both the estimator and the simulator need to know of the model. */
export interface DynamicSettings {
  /** δ, for one period. It is not estimated. */
  readonly discount: number;
  /** Of the value function's polynomial in each price. Default: 4. */
  readonly order?: number;
  /** Gauss–Hermite nodes for each shock. Default: 3. */
  readonly quadrature?: number;
  /** Kinds of consumer, each with its own price coefficient. Default: 1. */
  readonly types?: number;
}

/** Each product's lowest and highest price, in the user's units. */
export type PriceRanges = Readonly<Record<string, readonly number[]>>;

/** What `estimateDynamic` takes. */
export interface DynamicSpec
  extends
    DynamicSettings,
    Pick<
      EstimationSpec,
      'products' | 'columns' | 'method' | 'solver' | 'solverOptions' | 'starts' | 'seed' | 'threads'
    > {
  /** Whether shares are of the consumers who have not yet bought, or of all those of the first period. */
  readonly sharesOf?: 'remaining' | 'initial';
  /** By product, `[low, high]`: the prices over which the value function is approximated. */
  readonly priceRange?: PriceRanges;
  /** Starting values by name, such as `{"alpha[1]": 2}`. The data give the others. */
  readonly start?: Readonly<Record<string, number>>;
  /** Called at each of the solver's iterations, whose objective is minus the log likelihood. Return false to stop. */
  readonly onIteration?: (progress: Iteration & { readonly start: number }) => unknown;
}
