import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Iterations, Objective, sameOptimum, Seconds, table, times } from '../markdown.js';
import { cold, inTurn, nevoPath } from '../measuring.js';
import { requirePeer, runPeer } from '../peer.js';

export const title = "Micro moments: Petrin's minivans";

const OPTIMUM = 182.71953;
const types = ['mi', 'sw', 'su', 'pv'];
const among = (agent, means) =>
  types.map((choice, n) => ({ name: `${agent} | ${choice}`, observed: means[n], mean: { agent }, given: { choice } }));
const buying = (agent, observed) => ({
  name: `new | ${agent}`,
  observed,
  mean: { choice: 'inside' },
  given: { agent },
});
const deviations = [3.23, 0, 4.43, 0.46, 0.01, 2.58, 4.42, 0, 0, 0, 0];

const model = {
  linear: '1 + hpwt + space + air + mpd + fwd + mi + sw + su + pv + pgnp + trend + trend2',
  random: '1 + I(-prices) + hpwt + space + air + mpd + fwd + mi + sw + su + pv',
  demographics: '0 + I(low/income) + I(mid/income) + I(high/income) + I(log(fs)*fv)',
  costs: '1 + log(hpwt) + log(wt) + log(mpg) + air + fwd + trend + jp + eu + I(trend*jp) + I(trend*eu) + log(q)',
  costsType: 'log',
  sigma: deviations.map((value, row) => deviations.map((_, column) => (row === column ? value : 0))),
  pi: deviations.map((_, row) =>
    row === 1 ? [7.52, 31.13, 34.49, 0] : [0, 0, 0, [0.57, 0.28, 0.31, 0.42][row - 7] ?? 0],
  ),
  micro: {
    datasets: { survey: { observations: 29125 } },
    moments: [
      ...among('age', [0.783, 0.73, 0.74, 0.652]),
      ...among('fs', [3.86, 3.17, 2.97, 3.47]),
      buying('mid', 0.0794),
      buying('high', 0.1581),
    ],
  },
  updateWeightsAtStart: true,
  weighting: 'clustered',
  standardErrors: 'clustered',
};

/** The objective and gradient at the start, in a new process. */
function evaluateCold(path) {
  const program = `
    import { estimate, readSpec } from ${JSON.stringify(new URL('../../dist/index.js', import.meta.url))};
    const { seconds, objective } = await estimate({ ...(await readSpec(process.argv[1])), steps: 0, threads: 1 });
    console.log(JSON.stringify({ seconds, objective }));`;
  return JSON.parse(execFileSync(process.execPath, ['--input-type=module', '-e', program, path]));
}

export async function run({ trial }) {
  requirePeer();
  const data = resolve(nevoPath(), '../../data');
  const folder = mkdtempSync(join(tmpdir(), 'blp-bench-'));
  try {
    const path = join(folder, 'spec.json');
    const tables = { products: join(data, 'petrin_products.csv'), agents: join(data, 'petrin_agents.csv') };
    writeFileSync(path, JSON.stringify({ ...model, ...tables }));
    const settings = { steps: 2, solverOptions: trial ? { maxIterations: 1 } : {} };
    const searches = await inTurn(['mpec', 'nfp'], (method) => cold(path, { method, ...settings }));
    return { ours: evaluateCold(path), peer: runPeer('petrin.py', path), searches };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const render = ({ ours, peer, searches }) => [
  `One evaluation of the objective and its gradient at the usual start, with supply and ten micro moments, on one thread.
Both times cover building the problem, inverting the shares and standard errors. Ours also covers the update of W, which
PyBLP is given.`,
  table(
    [
      { ...ours, program: 'blp-mpec' },
      { ...peer, program: `PyBLP ${peer.version}` },
    ],
    { Program: (row) => row.program, Seconds, Objective: (row) => row.objective.toFixed(5) },
  ),
  'The whole estimation: two clustered GMM steps after an update of W at the start.',
  table(searches, { Method: (row) => row.method.toUpperCase(), Seconds, Iterations, Objective }),
];

export function targets({ ours, peer, searches }) {
  const same = sameOptimum(ours, peer);
  const ratio = peer.seconds / ours.seconds;
  return [
    {
      target: 'Petrin: one evaluation 20× as fast as PyBLP, with the same objective',
      measured: `${times(ratio)}${same ? '' : ', not the same objective'}`,
      met: same && ratio >= 20,
    },
    {
      target: `Petrin: both methods reach ${OPTIMUM}`,
      measured: searches.map(({ objective }) => objective.toFixed(5)).join(' and '),
      met: searches.every((search) => search.converged && sameOptimum(search, { objective: OPTIMUM })),
    },
  ];
}
