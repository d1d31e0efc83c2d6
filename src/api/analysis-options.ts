import * as z from 'zod';
import type { MeasureName } from '../analysis/measures.js';
import { InputError } from '../base/errors.js';
import { isRecord } from '../data/table.js';
import { quote, suggest } from '../data/wording.js';

const MOST_DRAWS = 100_000;

type Task = MeasureName | 'counterfactual' | 'bootstrap';

/** Built at first use, so that an estimation does not pay for them. */
function buildSchemas(): Record<Task, z.ZodType> {
  const id = z.union([z.string(), z.number()], 'must be an id, as text or a number.');
  const ids = z.array(id, 'must be a list of ids, such as ["a"].').min(1);
  const number = z.number('must be a finite number.');
  const flag = z.boolean('must be true or false.').optional();
  const of = z.string('must be the name of a column.').optional();
  const merge = z.record(z.string(), id, 'must say which firm joins which, such as {"2": "1"}.');
  const where = z.record(
    z.string(),
    z.union([id, ids], 'must be a value or a list of values.'),
    'must choose products by their columns, such as {"firm_ids": "2"}.',
  );
  const table = z.custom(
    (value) => typeof value === 'string' || Array.isArray(value) || isRecord(value),
    'must be a table, an array of rows or an object of columns.',
  );
  const list = (item: z.ZodType): z.ZodType => z.array(item, 'must be a list.').optional();
  const options = (shape: z.ZodRawShape = {}): z.ZodType => z.strictObject({ markets: ids.optional(), ...shape });
  return {
    elasticities: options({ of, own: flag }),
    aggregateElasticities: options({ of }),
    diversion: options({ longRun: flag }),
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
      profitWeights: z.record(z.string(), z.record(z.string(), number)).optional(),
      products: table.optional(),
      remove: list(where.refine((columns) => Object.keys(columns).length > 0, 'must name a column.')),
      costs: list(z.strictObject({ where: where.optional(), add: number.optional(), rate: number.optional() })),
      taxes: list(z.strictObject({ where: where.optional(), unit: number.optional(), rate: number.optional() })),
      prices: z.enum(['solve', 'hold', 'approximate'], 'must be "solve", "hold" or "approximate".').optional(),
      holdFirms: ids.optional(),
    }),
    bootstrap: z.strictObject({
      draws: z.int(`must be a whole number from 2 to ${MOST_DRAWS}.`).min(2).max(MOST_DRAWS).optional(),
      seed: z.int('must be a whole number from 0.').min(0).optional(),
      level: z.number('must lie between 0 and 1, such as 0.95.').gt(0).lt(1).optional(),
    }),
  };
}

let schemas: Record<Task, z.ZodType> | undefined;

function describeShape(issue: z.core.$ZodRawIssue): string {
  if (issue.code !== 'unrecognized_keys' || !(issue.inst instanceof z.ZodObject)) return 'must be an object.';
  return `has an unknown key ${quote(issue.keys[0])}. ${suggest(issue.keys[0], Object.keys(issue.inst.shape))}`;
}

/** Refuses options of the wrong shape. */
export function checkOptions(task: Task, options: unknown): void {
  const { error } = (schemas ??= buildSchemas())[task].safeParse(options, { jitless: true, error: describeShape });
  if (!error) return;
  const [{ path, message }] = error.issues;
  throw new InputError(`${task}: ${path.length > 0 ? quote(path.join('.')) : 'the argument'} ${message}`);
}
