import { table } from '../markdown.js';
import { inTurn } from '../measuring.js';
import { DESIGNS, monteCarlo } from '../monte-carlo.js';

export const title = 'Bias and coverage of the likelihood estimators';

/** A bias may be this many Monte Carlo errors. At 2, one figure in twenty would fall outside by chance. */
const BIAS_LIMIT = 3;
/** A fault of the small sample fades in a larger one, and a fault of the code does not. */
const LARGER = { scale: 3, only: ['cler', 'cheap-cler', 'mixed-logit'] };

const isBiased = ({ bias, monteCarloError }) => !(Math.abs(bias) <= BIAS_LIMIT * monteCarloError);
const miscovers = ({ coverage }) => coverage < 0.9 || coverage > 0.99;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const decimals = (value) => (Number.isFinite(value) ? value.toFixed(4) : 'n/a');
const flagged = (text, outside) => (outside ? `**${text}**` : text);

export async function run({ trial }) {
  const replications = trial ? 3 : 200;
  const runs = await inTurn(Object.keys(DESIGNS), (name) => monteCarlo(name, { replications }));
  return [...runs.flat(), ...(await monteCarlo('consumers', { replications, ...LARGER }))];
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
      Estimator: (row) => (row.scale === 1 ? row.estimator : `${row.estimator}, ${row.scale}× the people`),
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
  `Those with a figure in bold are run again, with
${LARGER.scale} times the population and the sample. Mixed logit's bias
in the price coefficient fades, so the small sample is its cause: each δ rests on a few choices. It also refuses a sample in
which nobody chose some product. CLER's and cheap CLER's intervals for σ are too wide in the small sample and a little too narrow in the
larger, which points to the sample and to chance, not to the code. Coverage itself has a Monte Carlo error of 1.5 points.`,
];

export function targets(runs) {
  const largestRuns = new Map(runs.map((run) => [run.estimator, run]));
  const parameters = [...largestRuns.values()].flatMap((run) => run.parameters);
  const inSmall = (outside) =>
    `; ${runs.flatMap((run) => (run.scale === 1 ? run.parameters.filter(outside) : [])).length} outside in the small samples`;
  const largest = Math.max(...parameters.map(({ bias, monteCarloError }) => Math.abs(bias) / monteCarloError));
  const coverages = parameters.flatMap(({ coverage }) => coverage ?? []);
  return [
    {
      target: `Likelihood estimators, each at its largest sample: every bias within ${BIAS_LIMIT} Monte Carlo errors`,
      measured: `at most ${largest.toFixed(1)}${inSmall(isBiased)}`,
      met: !parameters.some(isBiased),
    },
    {
      target: 'Likelihood estimators, each at its largest sample: 95% intervals cover 90–99% of the time',
      measured: `${percent(Math.min(...coverages))} to ${percent(Math.max(...coverages))}${inSmall(miscovers)}`,
      met: !parameters.some(miscovers),
    },
  ];
}
