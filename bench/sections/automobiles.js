import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { cold, inTurn, nevoPath } from '../measuring.js';
import { comparisonTable, requirePeer, runPeer, speedTarget } from '../peer.js';

export const title = 'Demand and supply: the automobiles';

const sigma = { '1,1': 3.612, 'hpwt,hpwt': 4.628, 'air,air': 1.818, 'mpd,mpd': 1.05, 'space,space': 2.056 };
const model = {
  linear: '1 + hpwt + air + mpd + space',
  random: '1 + prices + hpwt + air + mpd + space',
  demographics: '0 + I(1/income)',
  costs: '1 + log(hpwt) + air + log(mpg) + log(space) + trend',
  costsType: 'log',
  costsBounds: [0.001, null],
  sigma,
  pi: { 'prices,1/income': -43.501 },
  bounds: { sigma: Object.fromEntries(Object.keys(sigma).map((label) => [label, [0, null]])) },
  updateWeightsAtStart: true,
  weighting: 'clustered',
  standardErrors: 'clustered',
};

export async function run() {
  requirePeer();
  const data = resolve(nevoPath(), '../../data');
  const folder = mkdtempSync(join(tmpdir(), 'blp-bench-'));
  try {
    const path = join(folder, 'spec.json');
    writeFileSync(
      path,
      JSON.stringify({ ...model, products: join(data, 'blp_products.csv'), agents: join(data, 'blp_agents.csv') }),
    );
    const [mpec, nfp] = await inTurn(['mpec', 'nfp'], (method) => cold(path, { method, steps: 2 }));
    return { name: 'Automobiles', mpec, nfp, peer: runPeer('automobiles.py', data) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const render = (automobiles) => [
  `Two clustered GMM steps after an update of W at the start, with log costs, on one thread. PyBLP runs L-BFGS-B to a
gradient of 1e-5, with no final Hessian. Iterations cover both steps. The pricing conditions' Hessian is exact along the
constraints, and the few iterations that result are the evidence that it converges as Newton's method does.`,
  comparisonTable([automobiles]),
];

export const targets = (automobiles) => [speedTarget(automobiles, 20)];
