import * as z from 'zod';
import { byName, callback, checkShape, choice, closed, finite, wholeNumber } from '../data/schema.js';
import { searchKeys, tableKeys } from '../model/spec-schema.js';
import type { DynamicSettings, DynamicSpec } from './spec.js';

const MAX_TYPES = 8;
const MAX_ORDER = 40;
const MAX_QUADRATURE = 30;
const SHARE_BASES = ['remaining', 'initial'] as const;

type SharedKey = keyof typeof tableKeys | keyof typeof searchKeys;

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
