import { Iterations, methodOf, Seconds, table } from '../markdown.js';
import { cold, inTurn, nevoPath } from '../measuring.js';

const OPTIMUM = 4.5615;

const converged = ({ starts }) => starts.filter(({ status }) => status === 'optimal');
const atOptimum = (run) => converged(run).filter(({ objective }) => Math.abs(objective - OPTIMUM) < 5e-5);

export const title = 'Wild starts';

/** Start 0 is Nevo's own, so it is left out. */
export function run({ trial }) {
  return inTurn(['mpec', 'nfp'], (method) => cold(nevoPath(), { method, starts: trial ? 2 : 100 }, 1));
}

export const render = (runs) => [
  "Nevo's problem, with each of his starting values multiplied by a seeded random factor between −1 and 3. Time and iterations are sums.",
  table(runs, {
    Method: methodOf,
    Starts: (run) => run.starts.length,
    Converged: (run) => converged(run).length,
    [`Converged to ${OPTIMUM}`]: (run) => atOptimum(run).length,
    Seconds,
    Iterations,
  }),
];

export function targets([mpec]) {
  const [count, all] = [converged(mpec).length, mpec.starts.length];
  return [
    {
      target: 'Nevo: MPEC converges from 95 of 100 wild starts',
      measured: `${count} of ${all}`,
      met: 100 * count >= 95 * all,
    },
  ];
}
