import * as Plot from '@observablehq/plot';
import { figures, Iterations, methodOf, Objective, Seconds, sizeOf, table, whole } from '../markdown.js';
import { cold, inTurn, simulate, STANDARD } from '../measuring.js';

const METHODS = [
  { method: 'nfp', innerLoop: 'contraction' },
  { method: 'nfp', innerLoop: 'newton' },
  { method: 'mpec' },
];
const ORDERS = { 'limited-memory': 'first', exact: 'first and second' };

/** Table 1 of Dubé, Fox and Su's online appendix. */
const PAPER = [
  ['NFP, contraction', 'first', 261, 105, 202, 110, 392_701],
  ['NFP, contraction', 'first and second', 83, 48, 72, 53, 137_629],
  ['MPEC', 'first', 49, 125, 163, 1256],
  ['MPEC', 'first and second', 14, 102, 145, 107],
];
const PAPER_HEADINGS = [
  'Method',
  'Derivatives',
  'CPU minutes',
  'Iterations',
  'Functions',
  'Gradients',
  'Contraction steps',
];

const orderOf = (run) => ORDERS[run.solverOptions.hessian];
const labelOf = (run) => `${methodOf(run)}; ${orderOf(run)}`;

export const title = 'MPEC and NFP, with and without second derivatives';

export async function run({ sized }) {
  const design = sized(STANDARD);
  const { spec } = simulate(design);
  const cases = METHODS.flatMap((method) =>
    Object.keys(ORDERS).map((hessian) => ({ ...method, solverOptions: { hessian } })),
  );
  return { design, runs: await inTurn(cases, (settings) => cold(spec, { ...settings, starts: 5 })) };
}

export function render({ design, runs }) {
  const converged = runs.filter((run) => run.converged).toSorted((a, b) => a.seconds - b.seconds);
  const paperCell = (k) => (row) => row[k]?.toLocaleString('en-US') ?? '';
  return [
    `${sizeOf(design)}, summed over five starts, with the lowest objective. With first derivatives the solver uses a
limited-memory Hessian; the check after each search still evaluates the exact one.`,
    table(runs, {
      Method: methodOf,
      Derivatives: orderOf,
      Seconds,
      Iterations,
      Functions: (run) => whole(run.functionEvaluations),
      Gradients: (run) => whole(run.gradientEvaluations),
      Hessians: (run) => whole(run.hessianEvaluations),
      'Contraction steps': (run) => whole(run.contractionSteps),
      'Starts converged': (run) => run.starts.filter(({ status }) => status === 'optimal').length,
      Objective,
    }),
    ...converged.slice(0, 1).map((best) => `The fastest is ${methodOf(best)}, with ${orderOf(best)} derivatives.`),
    "Table 1 of Dubé, Fox and Su's online appendix, with KNITRO, reports:",
    table(PAPER, Object.fromEntries(PAPER_HEADINGS.map((heading, k) => [heading, paperCell(k)]))),
  ];
}

export const plot = ({ runs }) => ({
  ariaLabel: 'Seconds for five starts, by method and derivatives',
  marginLeft: 230,
  marginRight: 50,
  marginBottom: 40,
  x: { type: 'log', label: 'Seconds for five starts', grid: true, nice: true, tickFormat: '~f' },
  y: { label: null, domain: runs.map(labelOf) },
  marks: [
    Plot.dot(runs, { x: 'seconds', y: labelOf, fill: 'method', r: 5 }),
    Plot.text(runs, { x: 'seconds', y: labelOf, text: (run) => figures(run.seconds), dx: 10, textAnchor: 'start' }),
  ],
});
