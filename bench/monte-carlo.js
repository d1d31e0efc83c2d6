// Repeated estimation of seeded data, for the coverage section and its test.
import { Random } from '../dist/base/random.js';
import { ComputationError, estimate, InputError } from '../dist/index.js';
import { accuracy, intervals } from '../dist/simulation/montecarlo/statistics.js';
import { choosingPopulation, consumerTruth, costTruth, marketTruth, normalMarkets } from '../test/support/designs.js';

const named = (...estimators) => Object.fromEntries(estimators.map((estimator) => [estimator, { estimator }]));

/** `generate(random, scale)` makes a spec with `scale` times the usual sample, which every estimator then sees. */
export const DESIGNS = {
  demand: {
    truth: marketTruth,
    generate: (random, scale) => normalMarkets(random, { markets: 60 * scale }),
    estimators: {
      ...named('el'),
      'el, exponential-tilting': { estimator: 'el', divergence: 'exponential-tilting' },
      'el, continuously-updated': { estimator: 'el', divergence: 'continuously-updated' },
      ...named('ml'),
    },
  },
  supply: {
    truth: { ...marketTruth, ...costTruth },
    generate: (random, scale) => normalMarkets(random, { markets: 60 * scale, supply: true }),
    estimators: { 'el with supply': { estimator: 'el' } },
  },
  consumers: {
    truth: consumerTruth,
    generate: (random, scale) => ({
      ...choosingPopulation(random, {
        markets: 20,
        size: 3,
        population: 1000 * scale,
        sample: () => 200 * scale,
        agents: 10,
        characteristic: () => random.between(-2.5, 2.5),
      }),
      sigma: consumerTruth.sigma,
      pi: consumerTruth.pi,
      integration: { rule: 'product', size: 7 },
      consumerIntegration: { rule: 'product', size: 7 },
    }),
    estimators: named('cler', 'cheap-cler', 'mdle', 'share-constraint', 'mixed-logit'),
  },
};

/** The estimates and their errors, or why there are none. */
async function attempt(spec) {
  try {
    const { converged, status, beta, sigma, pi, gamma, standardErrors } = await estimate({ ...spec, threads: 1 });
    return converged ? { beta, sigma, pi, gamma, standardErrors } : { failure: status };
  } catch (error) {
    if (error instanceof InputError) return { failure: 'refused' };
    if (error instanceof ComputationError) return { failure: 'error' };
    throw error;
  }
}

/** A failed replication has no interval, so it counts as not covering. Only the size of σ is identified. */
function summarise(fits, kind, label, truth) {
  const found = fits.filter(({ failure }) => !failure);
  const estimates = found.map((fit) => (kind === 'sigma' ? Math.abs(fit[kind][label]) : fit[kind][label]));
  const errors = found.map((fit) => fit.standardErrors[kind][label]);
  const { bias, biasError, spread } = accuracy(estimates, Array(found.length).fill(truth));
  const { standardError, coverage } = intervals(estimates, errors, truth, fits.length);
  return {
    parameter: `${kind}[${label}]`,
    truth,
    bias,
    monteCarloError: biasError,
    spread,
    ...(Number.isFinite(standardError) && { standardError, coverage }),
  };
}

/** For each of the design's estimators, or those in `only`: its failures, and a summary of each parameter. */
export async function monteCarlo(name, { replications, scale = 1, only = Object.keys(DESIGNS[name].estimators) }) {
  const { truth, generate, estimators } = DESIGNS[name];
  const fits = only.map(() => []);
  for (let replication = 0; replication < replications; replication++) {
    const spec = generate(new Random(replication), scale);
    for (const [index, key] of only.entries()) fits[index].push(await attempt({ ...spec, ...estimators[key] }));
  }
  return only.map((estimator, index) => ({
    estimator,
    scale,
    replications,
    failures: fits[index].flatMap(({ failure }) => failure ?? []),
    parameters: Object.entries(truth).flatMap(([kind, values]) =>
      Object.entries(values).map(([label, value]) => summarise(fits[index], kind, label, value)),
    ),
  }));
}
