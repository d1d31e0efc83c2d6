import { monteCarlo } from '../../dist/index.js';
import { figures, sizeOf, table, whole } from '../markdown.js';
import { inTurn } from '../measuring.js';

const TARGET_SECONDS = 600;
const THREADS = 2;

/** Dubé, Fox and Su's Table 2, by 1/ν. Each method has the share converged, CPU seconds, and the elasticity's bias, RMSE and value. */
const PUBLISHED = {
  2: { rSquared: 0.75, nfp: [0.5, 619, 0.028, 0.173, -8.16], mpec: [1, 118, 0.023, 0.173, -8.16] },
  4: { rSquared: 0.69, nfp: [1, 342, 0.058, 0.14, -8.16], mpec: [1, 129, 0.058, 0.14, -8.16] },
  6: { rSquared: 0.62, nfp: [1, 447, -0.02, 0.158, -8.15], mpec: [1, 135, -0.02, 0.158, -8.15] },
  8: { rSquared: 0.57, nfp: [1, 376, -0.022, 0.186, -8.13], mpec: [1, 135, -0.022, 0.186, -8.13] },
  16: { rSquared: 0.46, nfp: [1, 512, -0.111, 0.312, -8.07], mpec: [1, 159, -0.09, 0.323, -8.05] },
};

const DIFFERENCES = `The two tables are of different data: [our design](simulation.md#the-design) completes what the appendix leaves
to the main paper. Our true elasticity is about half of theirs, and our R² is higher at each ν. Neither depends on the
estimator, so compare how the RMSE grows as the instruments weaken, and not its level. Our NFP inverts the shares by
Newton's method, where theirs [contracts](#the-mean-intercept), and it is not the slower method at this size. Where the methods differ, each has
passed [the checks](convergence.md) at another local minimum.`;

export const title = 'The power of the instruments';

function kept({ method, convergedCount, convergedStartsShare, elasticity, failures, seconds }) {
  return { method, convergedCount, convergedStartsShare, elasticity, failures, seconds };
}

export async function run({ sized, trial }) {
  const design = sized({ markets: 50, products: 25, draws: 100 });
  const size = trial ? { replications: 2, starts: 2 } : { replications: 20, starts: 10 };
  const options = { design: 'static', ...design, ...size, weighting: 'identity', method: 'both', threads: THREADS };
  const [began, cpu] = [performance.now(), process.cpuUsage()];
  const studies = await inTurn(Object.keys(PUBLISHED).map(Number), async (inverse) => {
    const study = await monteCarlo({ ...options, instrumentPower: 1 / inverse });
    const { firstStageRSquared, agreement } = study;
    return { inverse, firstStageRSquared, agreement, methods: [study.nfp, study].map(kept) };
  });
  const { user, system } = process.cpuUsage(cpu);
  return { design, ...size, studies, seconds: (performance.now() - began) / 1000, cpuSeconds: (user + system) / 1e6 };
}

const total = (items, part) => items.reduce((sum, item) => sum + part(item), 0);
const fixed = (value, digits) => (Number.isFinite(value) ? value.toFixed(digits) : 'n/a');
const beside = (ours, theirs, digits) => `${fixed(ours, digits)} (${fixed(theirs, digits)})`;

function rowsOf(studies) {
  return studies.flatMap(({ methods, ...study }) =>
    methods.map((summary) => {
      const { rSquared, [summary.method]: published } = PUBLISHED[study.inverse];
      const [converged, seconds, bias, rmse, value] = published;
      return { ...study, ...summary, theirs: { rSquared, converged, seconds, bias, rmse, value } };
    }),
  );
}

export function render({ design, replications, starts, studies, seconds, cpuSeconds }) {
  const rows = rowsOf(studies);
  const agreed = (part) => total(studies, ({ agreement }) => part(agreement));
  const failures = rows.flatMap(({ inverse, method, failures }) =>
    failures.map(
      ({ replication, status }) => `${method.toUpperCase()} at 1/${inverse} in replication ${replication} (${status})`,
    ),
  );
  return [
    `[Monte Carlo studies](monte-carlo.md) of ${sizeOf(design)} with W = I, each ${replications} replications of ${starts} starts. ` +
      "Only the instruments change with ν. Dubé, Fox and Su's Table 2 is in parentheses. Seconds are for one replication with all " +
      'its starts, and the last four columns are of the mean own-price elasticity.',
    table(rows, {
      ν: (row) => `1/${row.inverse}`,
      'R²': (row) => beside(row.firstStageRSquared, row.theirs.rSquared, 2),
      Method: (row) => row.method.toUpperCase(),
      Converged: (row) => beside(row.convergedCount / replications, row.theirs.converged, 2),
      'Starts converged': (row) => fixed(row.convergedStartsShare, 3),
      Seconds: (row) => `${fixed(row.seconds / replications, 2)} (${row.theirs.seconds})`,
      Mean: (row) => beside(row.elasticity.mean, row.theirs.value, 2),
      Bias: (row) => beside(row.elasticity.bias, row.theirs.bias, 3),
      'Its Monte Carlo error': (row) => fixed(row.elasticity.biasError, 3),
      RMSE: (row) => beside(row.elasticity.rmse, row.theirs.rmse, 3),
    }),
    `The table took ${figures(seconds)} s on ${THREADS} threads, and ${figures(cpuSeconds)} s of processor time. ` +
      `The methods gave the same estimates in ${agreed((a) => a.sameEstimates)} of the ${agreed((a) => a.bothConverged)} ` +
      `replications in which both converged. In the others MPEC found the lower objective ${agreed((a) => a.mpecLower.length)} ` +
      `times, and NFP ${agreed((a) => a.nfpLower.length)}. ` +
      (failures.length > 0 ? `Failures: ${failures.join('; ')}.` : 'No replication failed.'),
    DIFFERENCES,
  ];
}

export function targets({ replications, studies, seconds }) {
  const converged = total(rowsOf(studies), (row) => (row.method === 'mpec' ? row.convergedCount : 0));
  const all = replications * studies.length;
  return [
    {
      target: 'Instrument power: every MPEC replication converges',
      measured: `${converged} of ${all}`,
      met: converged === all,
    },
    {
      target: 'Instrument power: the whole table in under ten minutes on two cores',
      measured: `${whole(seconds)} s`,
      met: seconds < TARGET_SECONDS && converged === all,
    },
  ];
}
