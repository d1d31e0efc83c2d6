import * as Plot from '@observablehq/plot';
import { Iterations, methodOf, Objective, Seconds, sizeOf, table, whole } from '../markdown.js';
import { cold, inTurn, simulate } from '../measuring.js';

const INTERCEPTS = [-2, 0, 2, 4];
const METHODS = [
  { method: 'nfp', innerLoop: 'contraction' },
  { method: 'nfp', innerLoop: 'newton' },
  { method: 'mpec' },
];

export const title = 'The mean intercept';

export async function run({ sized }) {
  const design = sized({ markets: 50, products: 25, draws: 200 });
  const runs = await inTurn(INTERCEPTS, (intercept) => {
    const { spec } = simulate({ ...design, intercept });
    const outsideShare = 1 - spec.products.shares.reduce((sum, share) => sum + share) / design.markets;
    return inTurn(METHODS, async (method) => ({ intercept, outsideShare, ...(await cold(spec, method)) }));
  });
  return { design, runs: runs.flat() };
}

export const render = ({ design, runs }) => [
  `${sizeOf(design)}. A larger intercept shrinks the outside share, and the contraction slows as that share falls.`,
  table(runs, {
    Intercept: (run) => run.intercept,
    'Mean outside share': (run) => run.outsideShare.toFixed(3),
    Method: methodOf,
    Seconds,
    Iterations,
    'Contraction steps': (run) => whole(run.contractionSteps),
    Objective,
  }),
];

export function plot({ runs }) {
  const converged = runs.filter((run) => run.converged);
  return {
    ariaLabel: 'Seconds to converge against the mean intercept, by method',
    marginLeft: 50,
    marginBottom: 40,
    x: { label: 'Mean intercept', ticks: INTERCEPTS, tickFormat: 'd' },
    y: { type: 'log', label: 'Seconds', grid: true, nice: true, tickFormat: '~f' },
    marks: [
      Plot.line(converged, { x: 'intercept', y: 'seconds', stroke: methodOf, marker: 'circle' }),
      // Plot's own legend is HTML, which an SVG file cannot hold.
      ...METHODS.map((method, k) =>
        Plot.text([method], { text: methodOf, fill: methodOf, frameAnchor: 'top-left', dx: 10, dy: 8 + 16 * k }),
      ),
    ],
  };
}
