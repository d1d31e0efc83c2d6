import * as z from 'zod';
import { byName, callback, checkShape, choice, closed, finite, positive, seed, wholeNumber } from '../data/schema.js';
import { DISTRIBUTIONS, MEMORY_SETTINGS } from '../derivatives/demand-data.js';
import { estimator, extraMoments, integration, interactions } from './schema/extensions.js';
import { micro } from './schema/micro.js';
import { columnName, columnNames, flag, formula, table } from './schema/parts.js';
import {
  COVARIANCE_TYPES,
  DIVERGENCES,
  FORMULATIONS,
  INNER_LOOPS,
  MAX_STARTS,
  MAX_THREADS,
  METHODS,
  SOLVERS,
  type EstimationSpec,
} from './spec.js';

const MAX_STEPS = 100;
const MAX_RESAMPLES = 10_000;
const MAX_ERROR_DRAWS = 10_000;

const startingValues = z.union(
  [z.array(z.array(z.number())), z.record(z.string(), z.number())],
  'must be finite numbers, as a matrix, [[1, 0], [0, 1]], or by label, {"row,column": 1}.',
);
const limit = z.union(
  [z.number(), z.null(), z.literal([Infinity, -Infinity])],
  'must be a number, or null for no bound.',
);
const range = z.array(limit, 'must be [lower, upper], with null for no bound.').length(2);
const bounds = byName(range, '{"label": [0, null]}');

const instrumentBuilders = z.array(
  z.discriminatedUnion(
    'type',
    [
      closed({ type: z.literal('sums'), characteristics: formula }),
      closed({
        type: z.literal(['local', 'quadratic']),
        characteristics: formula,
        interact: flag.optional(),
      }),
      closed({
        type: z.literal('given'),
        columns: byName(z.array(finite, 'must be a list of numbers.'), '{"z": [1, 2]}'),
      }),
    ],
    'must name a builder: the type is "sums", "local", "quadratic" or "given".',
  ),
  'must be a list, such as [{"type": "sums", "characteristics": "1 + x"}].',
);
const optimalInstruments = closed({
  method: choice(['approximate', 'normal', 'empirical']).optional(),
  draws: wholeNumber(1, MAX_ERROR_DRAWS).optional(),
  seed: seed.optional(),
}).refine(
  ({ method = 'approximate', draws }) => method !== 'approximate' || draws === undefined,
  'has draws, which the approximate method does not use. Set "method" to "normal" or "empirical".',
);

/** The keys that a dynamic spec has too. */
export const tableKeys = {
  products: table,
  columns: byName(columnName, '{"city": "market_ids"}').optional(),
};
export const searchKeys = {
  method: choice(METHODS).optional(),
  starts: wholeNumber(1, MAX_STARTS).optional(),
  seed: seed.optional(),
  solver: choice(SOLVERS).optional(),
  threads: wholeNumber(1, MAX_THREADS).optional(),
  solverOptions: closed({
    tolerance: positive.optional(),
    maxIterations: wholeNumber(0, 1_000_000_000).optional(),
    maxSeconds: positive.optional(),
    hessian: choice(['exact', 'limited-memory']).optional(),
    ipopt: byName(z.union([z.string(), z.number()], 'must be text or a number.'), '{"mu_init": 0.01}').optional(),
  }).optional(),
};

const specKeys = {
  ...tableKeys,
  agents: table.optional(),
  agentProducts: table.optional(),
  linear: formula,
  random: formula.optional(),
  demographics: formula.optional(),
  absorb: columnNames.optional(),
  endogenous: columnNames.optional(),
  instruments: columnNames.optional(),
  builtInstruments: instrumentBuilders.optional(),
  builtSupplyInstruments: instrumentBuilders.optional(),
  optimalInstruments: optimalInstruments.optional(),
  sigma: startingValues.optional(),
  pi: startingValues.optional(),
  nodes: byName(columnName, '{"prices": "nodes1"}').optional(),
  integration: integration.optional(),
  interactions: interactions.optional(),
  memory: choice(MEMORY_SETTINGS).optional(),
  consumers: table.optional(),
  marketSize: columnName.optional(),
  consumerIntegration: integration.optional(),
  bounds: closed({
    sigma: bounds.optional(),
    pi: bounds.optional(),
    beta: bounds.optional(),
    gamma: bounds.optional(),
    rho: z.union([range, bounds], 'must be [lower, upper], or such a pair by nest.').optional(),
  }).optional(),
  weighting: choice(COVARIANCE_TYPES).optional(),
  standardErrors: choice(COVARIANCE_TYPES).optional(),
  weightingMatrix: z
    .array(z.array(finite, 'must be a row of numbers.'), 'must be a matrix, [[1, 0], [0, 1]].')
    .optional(),
  centreMoments: flag.optional(),
  resampleDraws: wholeNumber(2, MAX_RESAMPLES).optional(),
  clusters: columnName.optional(),
  distributions: byName(choice(DISTRIBUTIONS), '{"prices": "negative-lognormal"}').optional(),
  nesting: columnName.optional(),
  rho: z
    .union([finite, z.array(finite), z.record(z.string(), finite)], 'must be a number, or one for each nest.')
    .optional(),
  beta: byName(finite, '{"prices": -1}').optional(),
  costs: formula.optional(),
  costsType: choice(['linear', 'log']).optional(),
  costsBounds: range.optional(),
  costsAbsorb: columnNames.optional(),
  supplyInstruments: columnNames.optional(),
  profitWeights: byName(byName(finite, '{"2": 0.5}'), '{"1": {"2": 0.5}}').optional(),
  covarianceInstruments: formula.optional(),
  covarianceMean: finite.optional(),
  micro: micro.optional(),
  updateWeightsAtStart: flag.optional(),
  estimator: estimator.optional(),
  extraMoments: extraMoments.optional(),
  divergence: choice(DIVERGENCES).optional(),
  steps: wholeNumber(0, MAX_STEPS).optional(),
  minimumDistance: formula.optional(),
  innerLoop: choice(INNER_LOOPS).optional(),
  formulation: choice(FORMULATIONS).optional(),
  ...searchKeys,
} satisfies Record<keyof EstimationSpec, z.ZodType>;

export const specSchema = closed({
  ...specKeys,
  onIteration: callback.optional(),
  onInnerIteration: callback.optional(),
  onLog: callback.optional(),
});

/** Refuses a spec of the wrong shape, with all its faults. The tables' contents are checked by `buildProblem`. */
export function checkSpec(spec: unknown, file?: string): asserts spec is EstimationSpec {
  checkShape(specSchema, spec, 'The spec', file);
}
