import * as z from 'zod';
import { byName, callback, closed, finite, positive } from '../../data/schema.js';
import { columnName, flag } from './parts.js';

const MAX_MICRO_MOMENTS = 200;
const MAX_MICRO_PARTS = 100;

const microValue = z.union(
  [callback, closed({ agent: z.string().optional(), choice: z.string().optional(), second: z.string().optional() })],
  'must be formulas under agent, choice or second, such as {"agent": "income", "choice": "prices"}; or a function.',
);
const datasetName = z.string('must be the name of a data set.').optional();
const microDataset = closed({
  observations: positive,
  weights: microValue.optional(),
  markets: z
    .array(z.union([z.string(), z.number()]), 'must be a list of market ids.')
    .min(1)
    .optional(),
  secondChoices: flag.optional(),
  removeGroup: columnName.optional(),
});
const microMoment = closed({
  name: z.string('must be text.'),
  observed: finite,
  dataset: datasetName,
  mean: microValue.optional(),
  probability: microValue.optional(),
  covariance: z.array(microValue, 'must be a list of two values.').length(2).optional(),
  given: microValue.optional(),
  parts: z
    .array(closed({ mean: microValue, dataset: datasetName }), `must be a list of 1 to ${MAX_MICRO_PARTS} parts.`)
    .min(1)
    .max(MAX_MICRO_PARTS)
    .optional(),
  value: callback.optional(),
  gradient: callback.optional(),
});
export const micro = closed({
  datasets: byName(microDataset, '{"survey": {"observations": 1000}}'),
  moments: z.array(microMoment, `must be a list of 1 to ${MAX_MICRO_MOMENTS} moments.`).min(1).max(MAX_MICRO_MOMENTS),
});
