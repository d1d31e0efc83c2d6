import { resolve } from 'node:path';
import { estimate, readSpec } from '../../dist/index.js';
import { figures, table, times } from '../markdown.js';
import { nevoPath } from '../measuring.js';
import { requirePeer, runPeer } from '../peer.js';

export const title = "A bootstrap of Nevo's merger";

const TERMS = ['1', 'prices', 'sugar', 'mushy'];
const DEMOGRAPHICS = ['income', 'income_squared', 'age', 'child'];
const FACTOR = 30;

const matrix = (values, columns) => TERMS.map((row) => columns.map((column) => values[`${row},${column}`] ?? 0));

export async function run({ trial }) {
  requirePeer();
  const [draws, peerDraws] = trial ? [20, 2] : [1000, 10];
  const fit = await estimate({ ...(await readSpec(nevoPath())), steps: 1, threads: 1 });
  const began = performance.now();
  const { rows, failed } = fit.bootstrap({ counterfactual: { merge: { 2: 1 } } }, { draws });
  const seconds = (performance.now() - began) / 1000;
  const estimates = JSON.stringify([matrix(fit.sigma, TERMS), matrix(fit.pi, DEMOGRAPHICS)]);
  return {
    ours: { draws, seconds, failed, meanPriceChange: rows[0].value },
    peer: runPeer('bootstrap.py', resolve(nevoPath(), '../../data'), estimates, String(peerDraws)),
  };
}

const perDraw = ({ seconds, draws }) => seconds / draws;

export const render = ({ ours, peer }) => [
  `Firm 2 merges into firm 1 in all 94 markets, at the one-step estimates, on one thread. Each draw gives costs, new prices,
shares and consumer surplus. Ours also inverts the shares again, checks the second-order conditions and computes the
intervals. PyBLP runs \`bootstrap\` and its \`compute_\` methods with their defaults, on fewer draws. In ${ours.failed} of our
draws some market has no equilibrium.`,
  table(
    [
      { ...ours, program: 'blp-mpec' },
      { ...peer, program: `PyBLP ${peer.version}` },
    ],
    {
      Program: (row) => row.program,
      Draws: (row) => String(row.draws),
      Seconds: (row) => figures(row.seconds),
      'Milliseconds a draw': (row) => figures(1000 * perDraw(row)),
      'Mean price change at the estimates': (row) => row.meanPriceChange.toPrecision(7),
    },
  ),
];

export function targets({ ours, peer }) {
  const ratio = perDraw(peer) / perDraw(ours);
  const same = Math.abs(ours.meanPriceChange / peer.meanPriceChange - 1) < 1e-6;
  const measured = `${times(ratio)}${same ? '' : ', not with the same prices'}`;
  return [
    { target: `Nevo's merger: a bootstrap draw ${FACTOR}× as fast as PyBLP's`, measured, met: same && ratio >= FACTOR },
  ];
}
