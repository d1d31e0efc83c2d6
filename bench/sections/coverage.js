import { table } from '../markdown.js';
import { inTurn } from '../measuring.js';
import { DESIGNS, monteCarlo } from '../monte-carlo.js';

export const title = 'Bias and coverage of the likelihood estimators';

/** A bias may be this many Monte Carlo errors. At 2, one figure in twenty would fall outside by chance. */
const BIAS_LIMIT = 3;

const isBiased = ({ bias, monteCarloError }) => !(Math.abs(bias) <= BIAS_LIMIT * monteCarloError);
const miscovers = ({ coverage }) => coverage < 0.9 || coverage > 0.99;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const decimals = (value) => (Number.isFinite(value) ? value.toFixed(4) : 'n/a');
const flagged = (text, outside) => (outside ? `**${text}**` : text);

export async function run({ trial }) {
  const runs = await inTurn(Object.keys(DESIGNS), (name) => monteCarlo(name, { replications: trial ? 3 : 200 }));
  return runs.flat();
}

export const render = (runs) => [
  `Each estimator is run by MPEC on ${runs[0].replications} seeded data sets from a correctly specified model. \`el\` and \`ml\` see 60 markets of
4 products. The others see 20 markets of 3 products, where 1,000 people choose and 200 of them are sampled, and they start
at the true Σ and Π. Estimators of one design see the same data, so their chance errors go together. A replication that is
refused or does not converge counts as failed, and as not covering. Bold marks a bias of over ${BIAS_LIMIT} Monte Carlo errors, or
coverage outside 90–99%.`,
  table(
    runs.flatMap((run) => run.parameters.map((parameter) => ({ ...run, ...parameter }))),
    {
      Estimator: (row) => row.estimator,
      Failed: (row) => row.failures.length,
      Parameter: (row) => `\`${row.parameter}\``,
      Truth: (row) => row.truth,
      Bias: (row) => flagged(decimals(row.bias), isBiased(row)),
      'Monte Carlo error': (row) => decimals(row.monteCarloError),
      'Standard deviation': (row) => decimals(row.spread),
      'Mean standard error': (row) => decimals(row.standardError),
      Coverage: (row) => (row.coverage === undefined ? 'n/a' : flagged(percent(row.coverage), miscovers(row))),
    },
  ),
];

export function targets(runs) {
  const parameters = runs.flatMap((run) => run.parameters);
  const largest = Math.max(...parameters.map(({ bias, monteCarloError }) => Math.abs(bias) / monteCarloError));
  const coverages = parameters.flatMap(({ coverage }) => coverage ?? []);
  return [
    {
      target: `Likelihood estimators: every bias within ${BIAS_LIMIT} Monte Carlo errors`,
      measured: `at most ${largest.toFixed(1)}`,
      met: !parameters.some(isBiased),
    },
    {
      target: 'Likelihood estimators: 95% intervals cover 90–99% of the time',
      measured: `${percent(Math.min(...coverages))} to ${percent(Math.max(...coverages))}`,
      met: !parameters.some(miscovers),
    },
  ];
}
