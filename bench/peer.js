// Ours and PyBLP's estimates of the same files from the same start.
import { execFileSync, spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { fileURLToPath } from 'node:url';
import { startingTheta } from '../dist/estimation/starts.js';
import { buildProblem } from '../dist/model/build/problem.js';
import { figures, Iterations, Objective, sameOptimum, sizeOf, table, times } from './markdown.js';
import { cold, inTurn, simulate, Skipped, withFiles } from './measuring.js';

const PYTHON = process.env.BLP_PYTHON ?? 'python3';

export const PEER_METHOD = `Both read the same files and begin at the same values, on one thread. PyBLP runs one-step GMM by
BFGS to a gradient of 1e-5, with its default SQUAREM, no bounds on Σ and no final Hessian. Its time covers \`Problem\` and
\`solve\`. \`BLP_PYTHON\` names an interpreter that can import it.`;

/** One BLAS thread, and the kernels that OpenBLAS itself chooses for this processor. */
function peerOptions() {
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OMP_NUM_THREADS: '1', MKL_NUM_THREADS: '1' };
  delete env.OPENBLAS_CORETYPE;
  delete env.OPENBLAS_L2_SIZE;
  return { env, cwd: tmpdir(), encoding: 'utf8' };
}

export function requirePeer() {
  if (spawnSync(PYTHON, ['-c', 'import pyblp'], peerOptions()).status === 0) return;
  throw new Skipped(`${PYTHON} cannot import pyblp. BLP_PYTHON names another interpreter.`);
}

/** What one of the Python scripts in this folder prints. */
export function runPeer(script, ...parameters) {
  return JSON.parse(
    execFileSync(PYTHON, [fileURLToPath(new URL(script, import.meta.url)), ...parameters], peerOptions()),
  );
}

export async function compareFiles(name, path, limitSeconds) {
  const [mpec, nfp] = await inTurn(['mpec', 'nfp'], (method) => cold(path, { method }));
  return {
    name,
    mpec,
    nfp,
    peer: runPeer('peer.py', path, String(limitSeconds)),
  };
}

/** The start is our default, written out as a matrix for both. */
export function compareSimulated(design, limitSeconds) {
  const { spec } = simulate(design);
  const diagonal = [...startingTheta(buildProblem(spec))];
  const sigma = diagonal.map((value, row) => diagonal.map((_, column) => (row === column ? value : 0)));
  return withFiles({ ...spec, sigma }, (path) => compareFiles(sizeOf(design), path, limitSeconds));
}

const atLeast = (peer) => (peer.timedOut ? 'more than ' : '');

export function speedTarget({ name, mpec, peer }, factor) {
  const same = mpec.converged && sameOptimum(mpec, peer);
  const ratio = peer.seconds / mpec.seconds;
  return {
    target: `${name}: MPEC ${factor}× as fast as PyBLP, at the same optimum`,
    measured: `${atLeast(peer)}${times(ratio)}${same ? '' : ', not at the same optimum'}`,
    met: same && ratio >= factor,
  };
}

export function comparisonTable(cases) {
  const rows = cases.flatMap(({ name, mpec, nfp, peer }) =>
    Object.entries({ MPEC: mpec, NFP: nfp, [`PyBLP ${peer.version}`]: peer }).map(([program, run]) => ({
      ...run,
      name,
      program,
      peer,
    })),
  );
  return table(rows, {
    Case: (row) => row.name,
    Program: (row) => row.program,
    Seconds: (row) => `${atLeast(row)}${figures(row.seconds)}`,
    'Of which evaluation, factorisation, the rest': (row) =>
      row.method
        ? [row.evaluationSeconds, row.factorisationSeconds, row.otherSeconds].map((part) => figures(part)).join(', ')
        : '',
    'Speed against PyBLP': ({ method, peer, seconds }) =>
      method ? `${atLeast(peer)}${times(peer.seconds / seconds)}` : '',
    Iterations,
    Objective,
  });
}
