import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Iterations, methodOf, Objective, Seconds, sizeOf, table, whole } from '../markdown.js';
import { inTurn, simulate, WIDE, withFiles } from '../measuring.js';

const CASES = [
  { design: { markets: 2000, products: 15, draws: 1000 }, limit: 500 },
  { design: WIDE, limit: 2000 },
];

function estimateFiles(path, method) {
  const reporter = new URL('../report-peak.js', import.meta.url).href;
  const blp = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
  const { stdout, stderr, output, signal } = spawnSync(
    process.execPath,
    ['--import', reporter, blp, 'estimate', path, '--json', '--method', method],
    { stdio: ['ignore', 'pipe', 'pipe', 'pipe'], encoding: 'utf8', maxBuffer: Infinity },
  );
  if (!stdout || !output[3]) throw new Error(`blp estimate --method ${method} gave no result: ${signal ?? stderr}`);
  const { converged, status, objective, iterations, seconds } = JSON.parse(stdout);
  return { method, converged, status, objective, iterations, seconds, peakMegabytes: Number(output[3]) };
}

export const title = 'Memory';

export async function run({ sized }) {
  const runs = await inTurn(CASES, ({ design: full, limit }) => {
    const design = sized(full);
    return withFiles(simulate(design).spec, (path) =>
      ['mpec', 'nfp'].map((method) => ({ design, limit, ...estimateFiles(path, method) })),
    );
  });
  return runs.flat();
}

export const render = (runs) => [
  '`blp estimate` on CSV files, with one GMM step and otherwise its defaults, so on all cores. The peak includes reading the files.',
  table(runs, {
    Size: (run) => sizeOf(run.design),
    Method: methodOf,
    'Peak MB': (run) => whole(run.peakMegabytes),
    Seconds,
    Iterations,
    Objective,
  }),
];

export const targets = (runs) =>
  runs.map((run) => ({
    target: `${sizeOf(run.design)}, ${methodOf(run)}: converges in under ${whole(run.limit)} MB`,
    measured: `${whole(run.peakMegabytes)} MB${run.converged ? '' : `, ${run.status}`}`,
    met: run.converged && run.peakMegabytes < run.limit,
  }));
