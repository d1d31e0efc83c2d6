import * as z from 'zod';
import { byName, callback, checkShape, choice, closed, finite, wholeNumber } from '../data/schema.js';
import { searchKeys, tableKeys } from '../model/spec-schema.js';
import type { EstimationSpec } from '../model/spec.js';
import type { Iteration } from '../solvers/solution.js';
import type { PriceRanges } from './box.js';

const MAX_TYPES = 8;
const MAX_ORDER = 40;
const MAX_QUADRATURE = 30;
const SHARE_BASES = ['remaining', 'initial'] as const;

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

type SharedKey = keyof typeof tableKeys | keyof typeof searchKeys;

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

export const settingKeys = {
  discount: z.number('must be a number from 0 up to but not including 1, such as 0.96.').min(0).lt(1),
  order: wholeNumber(1, MAX_ORDER).optional(),
  quadrature: wholeNumber(1, MAX_QUADRATURE).optional(),
  types: wholeNumber(1, MAX_TYPES).optional(),
} satisfies Record<keyof DynamicSettings, z.ZodType>;

export const namedValues = byName(finite, '{"alpha[1]": 2}');

const RANGE = 'must be [low, high], with low below high.';
const range = z.array(finite, RANGE).refine((ends) => ends.length === 2 && ends[0] < ends[1], RANGE);

export const dynamicSpecKeys = {
  ...tableKeys,
  ...settingKeys,
  sharesOf: choice(SHARE_BASES).optional(),
  priceRange: byName(range, '{"phone": [50, 1200]}').optional(),
  start: namedValues.optional(),
  ...searchKeys,
  onIteration: callback.optional(),
} satisfies Record<keyof DynamicSpec | SharedKey, z.ZodType>;

export function checkDynamicSpec(spec: unknown, file?: string): asserts spec is DynamicSpec {
  checkShape(closed(dynamicSpecKeys), spec, 'The dynamic spec', file);
}
