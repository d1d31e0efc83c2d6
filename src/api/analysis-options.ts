import * as z from 'zod';
import type { MeasureName } from '../analysis/measures.js';
import { byName, checkShape, choice, closed, finite, seed, wholeNumber } from '../data/schema.js';
import { columnName, flag, table } from '../model/schema/parts.js';

const MOST_DRAWS = 100_000;

type Task = MeasureName | 'counterfactual' | 'bootstrap';

/** Built at first use, so that an estimation does not pay for them. */
function buildSchemas(): Record<Task, z.ZodType> {
  const id = z.union([z.string(), z.number()], 'must be an id, as text or a number.');
  const ids = z.array(id, 'must be a list of ids, such as ["a"].').min(1);
  const of = columnName.optional();
  const merge = z.record(z.string(), id, 'must say which firm joins which, such as {"2": "1"}.');
  const where = z.record(
    z.string(),
    z.union([id, ids], 'must be a value or a list of values.'),
    'must choose products by their columns, such as {"firm_ids": "2"}.',
  );
  const list = (item: z.ZodType): z.ZodType => z.array(item, 'must be a list.').optional();
  const options = (shape: z.ZodRawShape = {}): z.ZodType => closed({ markets: ids.optional(), ...shape });
  return {
    elasticities: options({ of, own: flag.optional() }),
    aggregateElasticities: options({ of }),
    diversion: options({ longRun: flag.optional() }),
    probabilities: options(),
    marginalCosts: options(),
    markups: options(),
    profits: options(),
    hhi: options(),
    consumerSurplus: options(),
    passThrough: options(),
    upwardPricingPressure: options({
      merge: merge.refine((firms) => Object.keys(firms).length > 0, 'must name a merger, such as {"2": "1"}.'),
    }),
    counterfactual: options({
      merge: merge.optional(),
      profitWeights: byName(byName(finite, '{"2": 0.5}'), '{"1": {"2": 0.5}}').optional(),
      products: table.optional(),
      remove: list(where.refine((columns) => Object.keys(columns).length > 0, 'must name a column.')),
      costs: list(closed({ where: where.optional(), add: finite.optional(), rate: finite.optional() })),
      taxes: list(closed({ where: where.optional(), unit: finite.optional(), rate: finite.optional() })),
      prices: choice(['solve', 'hold', 'approximate']).optional(),
      holdFirms: ids.optional(),
    }),
    bootstrap: closed({
      draws: wholeNumber(2, MOST_DRAWS).optional(),
      seed: seed.optional(),
      level: z.number('must lie between 0 and 1, such as 0.95.').gt(0).lt(1).optional(),
    }),
  };
}

let schemas: Record<Task, z.ZodType> | undefined;

/** Refuses options of the wrong shape. */
export function checkOptions(task: Task, options: unknown): void {
  checkShape((schemas ??= buildSchemas())[task], options, 'the argument', task);
}
