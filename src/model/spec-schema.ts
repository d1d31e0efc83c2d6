import * as z from 'zod';
import { byName, callback, checkShape, choice, closed, finite, positive, seed, wholeNumber } from '../data/schema.js';
import { isRecord } from '../data/table.js';
import { DISTRIBUTIONS, MEMORY_SETTINGS } from '../derivatives/demand-data.js';
import { RULES } from '../integration/rule.js';
import { isIntegrator } from './extensions.js';
import {
  COVARIANCE_TYPES,
  DIVERGENCES,
  ESTIMATORS,
  FORMULATIONS,
  INNER_LOOPS,
  MAX_STARTS,
  MAX_THREADS,
  METHODS,
  SOLVERS,
  type EstimationSpec,
} from './spec.js';
import { BUILT_IN_TERMS } from './user-terms.js';

const MAX_STEPS = 100;
const MAX_MICRO_MOMENTS = 200;
const MAX_MICRO_PARTS = 100;
const MAX_RESAMPLES = 10_000;
const MAX_ERROR_DRAWS = 10_000;

const table = z.custom<EstimationSpec['products']>(
  (value) => typeof value === 'string' || Array.isArray(value) || isRecord(value),
  'must be a table, an array of rows or an object of columns; in a spec file, a path.',
);
const formula = z.string('must be a formula, such as "1 + prices".');
const columnName = z.string('must be the name of a column.');
const columnNames = z.array(columnName, 'must be a list of columns, such as ["name"].');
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
  secondChoices: z.boolean('must be true or false.').optional(),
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
const micro = closed({
  datasets: byName(microDataset, '{"survey": {"observations": 1000}}'),
  moments: z.array(microMoment, `must be a list of 1 to ${MAX_MICRO_MOMENTS} moments.`).min(1).max(MAX_MICRO_MOMENTS),
});

const instrumentBuilders = z.array(
  z.discriminatedUnion(
    'type',
    [
      closed({ type: z.literal('sums'), characteristics: formula }),
      closed({
        type: z.literal(['local', 'quadratic']),
        characteristics: formula,
        interact: z.boolean('must be true or false.').optional(),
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

const namedRule = closed({
  rule: choice(RULES),
  size: z.int('must be a whole number, at least 1.').min(1).optional(),
  seed: seed.optional(),
});

const integrator = closed({ once: callback.optional(), forMarket: callback.optional() }).refine(
  ({ once, forMarket }) => once ?? forMarket,
  'must have a function under once or forMarket.',
);
// A union would hide which key is at fault.
const integration = z.unknown().check(({ value, issues }) => {
  const schema = isRecord(value) && isIntegrator(value) ? integrator : namedRule;
  const { error } = schema.safeParse(value, { jitless: true, reportInput: true });
  issues.push(...((error?.issues ?? []) as z.core.$ZodRawIssue[]));
});
const interactions = byName(
  closed({ value: callback.optional(), fill: callback.optional() }).refine(
    (given) => Object.keys(given).length === 1 && (given.value ?? given.fill),
    'must have a function under either value or fill.',
  ),
  '{distance: {value: (pair) => 1}}',
).refine(
  (given) => Object.keys(given).length > 0 && Object.keys(given).every((name) => /^[^,]+$/.test(name)),
  'must hold at least one interaction, each under a name without a comma.',
);

const termName = z.string('must be a name, as text.').min(1);
const extraMoments = z.array(
  closed({ name: termName, instruments: formula.optional(), residuals: callback, gradient: callback }),
  'must be a list, such as [{name, residuals, gradient}].',
);

/** Text or an object, with the faults of the one that was given, which a union would hide. */
function textOr(text: z.ZodType, object: z.ZodType): z.ZodType {
  return z.unknown().check(({ value, issues }) => {
    const { error } = (isRecord(value) ? object : text).safeParse(value, { jitless: true, reportInput: true });
    for (const { path, message, input } of error?.issues ?? []) issues.push({ code: 'custom', path, message, input });
  });
}

const customEstimator = closed({
  name: termName,
  terms: z
    .array(
      textOr(choice(BUILT_IN_TERMS), closed({ name: termName, value: callback, gradient: callback })),
      'must be a list of at least one term.',
    )
    .min(1),
  parameters: byName(
    closed({ start: finite, lower: finite.optional(), upper: finite.optional() }),
    '{"scale": {"start": 1, "lower": 0}}',
  ).optional(),
  covariance: choice(['inverse-hessian']).optional(),
});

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
  centreMoments: z.boolean('must be true or false.').optional(),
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
  updateWeightsAtStart: z.boolean('must be true or false.').optional(),
  estimator: textOr(choice(ESTIMATORS), customEstimator).optional(),
  extraMoments: extraMoments.optional(),
  divergence: choice(DIVERGENCES).optional(),
  steps: wholeNumber(0, MAX_STEPS).optional(),
  minimumDistance: formula.optional(),
  innerLoop: choice(INNER_LOOPS).optional(),
  formulation: choice(FORMULATIONS).optional(),
  ...searchKeys,
} satisfies Record<keyof EstimationSpec, z.ZodType>;

const schema = closed({
  ...specKeys,
  onIteration: callback.optional(),
  onInnerIteration: callback.optional(),
  onLog: callback.optional(),
});

/** Refuses a spec of the wrong shape, with all its faults. The tables' contents are checked by `buildProblem`. */
export function checkSpec(spec: unknown, file?: string): asserts spec is EstimationSpec {
  checkShape(schema, spec, 'The spec', file);
}
