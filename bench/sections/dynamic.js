import { estimateDynamic, monteCarlo, simulateDynamic } from '../../dist/index.js';
import { figures, table } from '../markdown.js';
import { inTurn } from '../measuring.js';

const THREADS = 2;
const OPENING_PRICE = 10;

/** Dubé, Fox and Su's Tables 3 and 4, in our order of the parameters. Their price coefficient is −α. */
const PUBLISHED = {
  0.96: {
    seconds: { mpec: 335.55, nfp: 553.5 },
    converged: { mpec: 1, nfp: 1 },
    mean: [3.9557, 2.9572, 1.003, 0.2111, 0.2071, 0.7962, 0.0026, 0.0037, 0.7935, 0.9958, 0.5015, 0.8647],
    rmse: [0.178, 0.2015, 0.0101, 0.0345, 0.0378, 0.0136, 0.0098, 0.0168, 0.0156, 0.0173, 0.0215, 0.0152],
  },
  0.99: {
    seconds: { mpec: 671.49, nfp: 1295.5 },
    converged: { mpec: 1, nfp: 0.9 },
    mean: [4.0684, 3.0692, 0.9885, 0.1929, 0.177, 0.817, -0.0044, -0.0195, 0.833, 1.0139, 0.4985, 0.8652],
    rmse: [0.7235, 0.7316, 0.038, 0.0682, 0.1102, 0.0532, 0.0295, 0.0557, 0.086, 0.0468, 0.0255, 0.0152],
  },
};

export const title = 'Dynamic demand';

function kept({ method, convergedCount, convergedStartsShare, parameters, seconds }) {
  return { method, convergedCount, convergedStartsShare, parameters, seconds };
}

/** The largest difference between the methods' estimates, over all replications and parameters. */
function largestGap({ samples }) {
  return Math.max(...samples.flatMap(({ runs: [a, b] }) => a.estimates.map((x, i) => Math.abs(x - b.estimates[i]))));
}

/** α's standard error in one sample of stationary prices, and in one of falling prices. */
async function alphaErrors(design) {
  const [stationary, falling] = await inTurn([undefined, OPENING_PRICE], async (openingPrice) => {
    const { standardErrors } = await estimateDynamic(simulateDynamic({ ...design, openingPrice }).spec);
    return standardErrors['alpha[1]'];
  });
  return { stationary, falling };
}

/** How far the default v moves the estimates, in standard errors, when a much finer one made the data. */
async function approximationError(design, finer) {
  const { spec } = simulateDynamic({ ...design, ...finer });
  const fine = await estimateDynamic({ ...spec, method: 'nfp' });
  const { estimates, checks } = await estimateDynamic({ ...spec, order: undefined, quadrature: undefined });
  const moves = Object.keys(estimates).map(
    (name) => (estimates[name] - fine.estimates[name]) / fine.standardErrors[name],
  );
  const { approximationShift: predicted, bellmanResidualBetweenNodes: residual } = checks;
  return { ...finer, shift: Math.max(...moves.map(Math.abs)), predicted, residual };
}

/** Seconds for one start on one thread, with standard errors. */
async function secondsByProducts(design, counts) {
  return inTurn(counts, async (products) => {
    const { converged, seconds } = await estimateDynamic(simulateDynamic({ ...design, products }).spec);
    return { products, converged, seconds };
  });
}

export async function run({ trial }) {
  const design = trial ? { markets: 4, periods: 12, order: 2 } : {};
  const size = trial ? { replications: 2, starts: 1 } : { replications: 20, starts: 5 };
  const many = trial ? 2 : 400;
  const common = { design: 'dynamic', ...design, threads: THREADS };
  const studies = await inTurn(Object.keys(PUBLISHED).map(Number), async (discount) => {
    const study = await monteCarlo({ ...common, ...size, discount, method: 'both' });
    const long = await monteCarlo({ ...common, discount, replications: many, starts: 1, seed: 1 });
    const finer = trial ? { order: 3, quadrature: 3 } : { order: 12, quadrature: 7 };
    return {
      discount,
      methods: [study, study.nfp].map(kept),
      gap: largestGap(study),
      long: kept(long),
      approximation: await approximationError({ ...design, discount }, finer),
    };
  });
  const types = await monteCarlo({ ...common, types: 2, replications: many / 2, starts: 1, method: 'nfp' });
  const sizes = await secondsByProducts(design, trial ? [1, 2] : [1, 2, 3, 4]);
  return { ...size, many, studies, sizes, alpha: await alphaErrors(design), types: kept(types) };
}

const fixed = (value, digits = 4) => (Number.isFinite(value) ? value.toFixed(digits) : 'n/a');
const percent = (share) => `${fixed(100 * share, 1)}%`;

function renderStudy({ discount, methods, gap, long }, { replications, many }) {
  const theirs = PUBLISHED[discount];
  const outcomes = methods.map(
    ({ method, convergedCount, convergedStartsShare, seconds }) =>
      `${method.toUpperCase()} converged in ${convergedCount} (${theirs.converged[method] * 20}) replications and from ` +
      `${percent(convergedStartsShare)} of the starts, in ${figures(seconds / replications)} s a replication (${Math.round(theirs.seconds[method])}).`,
  );
  const rows = methods[0].parameters.map((parameter, i) => ({ ...parameter, i, long: long.parameters[i] }));
  return [
    `**δ = ${discount}.** ${outcomes.join(' ')} Their estimates differ by at most ${gap.toExponential(0)}. ` +
      `Of the ${many} further replications, ${long.convergedCount} converged.`,
    table(rows, {
      Parameter: (row) => `\`${row.name}\``,
      Truth: (row) => String(row.truth),
      Mean: (row) => `${fixed(row.mean)} (${fixed(theirs.mean[row.i])})`,
      RMSE: (row) => `${fixed(row.rmse)} (${fixed(theirs.rmse[row.i])})`,
      [`RMSE in ${many}`]: (row) => fixed(row.long.rmse),
      'Mean SE': (row) => fixed(row.long.standardError),
      Coverage: (row) => percent(row.long.coverage),
    }),
  ];
}

function differences({ studies, alpha }) {
  const errors = studies.map(
    ({ discount, approximation: { shift, predicted, residual } }) =>
      `${fixed(shift, 2)} standard errors at δ = ${discount} (the fit predicts ${fixed(predicted, 2)}, with a Bellman residual of ${fixed(residual)} between the nodes)`,
  );
  const { order, quadrature } = studies[0].approximation;
  return [
    'An RMSE from 20 replications is itself uncertain by about 16%. Table 3’s for the intercepts are within twice that of ' +
      'ours in the longer study. Both are large since v offsets most of a rise in β, and the more so as δ nears 1. Two ' +
      'differences are larger than chance allows.',
    [
      "- **α is half as precise as in Table 3.** Its RMSE here matches its standard error, the bound that this design's " +
        'information sets, so no better search could close the gap: their data must say more about α than ours. The appendix ' +
        `does not give all of its design, and what it leaves out matters. In one sample α's standard error is ${fixed(alpha.stationary)} ` +
        `with our stationary prices, and ${fixed(alpha.falling)} with prices that fall from ${OPENING_PRICE}. That closes only part of the gap.`,
      '- **At 0.99 most of our RMSEs are far below Table 4’s.** Theirs for R are larger than least squares on the prices alone ' +
        'would give, and their two methods disagree on the same data, so those figures are unlikely to come from searches that all reached the ' +
        'maximum. They also fit five coefficients a dimension on four nodes there, where we keep five.',
    ].join('\n'),
    `On data made with order ${order} and quadrature ${quadrature}, the defaults move no estimate by more than ${errors.join(', and ')}.`,
  ];
}

export function render(results) {
  const { replications, starts, many, studies, types } = results;
  return [
    `[Monte Carlo studies](monte-carlo.md) of [the dynamic design](dynamic.md#simulating), each ${replications} replications of ` +
      `${starts} starts. Dubé, Fox and Su's Tables 3 and 4 are in parentheses, with their MPEC's estimates, on other data and ` +
      `a computer of 2011. The last three columns are from ${many} further replications, by MPEC from one start.`,
    ...studies.flatMap((study) => renderStudy(study, results)),
    ...differences(results),
    `**Products.** One start by MPEC, with standard errors, takes ${results.sizes
      .map(
        ({ products, converged, seconds }) =>
          `${figures(seconds)} s with ${products}${converged ? '' : ' (not converged)'}`,
      )
      .join(', ')}.`,
    `**Two types**, at δ = 0.96, by NFP from one start: ${types.convergedCount} of ${many / 2} replications converged.`,
    table(
      types.parameters.filter(({ name }) => /^(beta|alpha|mass\[1)/.test(name)),
      {
        Parameter: (row) => `\`${row.name}\``,
        Truth: (row) => fixed(row.truth),
        Mean: (row) => fixed(row.mean),
        RMSE: (row) => fixed(row.rmse),
        'Mean SE': (row) => fixed(row.standardError),
        Coverage: (row) => percent(row.coverage),
      },
    ),
  ];
}

export function targets({ replications, studies }) {
  return studies.map(({ discount, methods, gap }) => {
    const worst = Math.max(...methods[0].parameters.map(({ bias, biasError }) => Math.abs(bias) / biasError));
    return {
      target: `Dynamic demand at ${discount}: the twelve parameters are recovered, and MPEC and NFP agree`,
      measured: `biases within ${fixed(worst, 1)} Monte Carlo errors; methods within ${gap.toExponential(0)}`,
      met: methods.every(({ convergedCount }) => convergedCount === replications) && worst < 3 && gap < 1e-5,
    };
  });
}
