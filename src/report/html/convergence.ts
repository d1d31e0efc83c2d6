import * as Plot from '@observablehq/plot';
import type { EstimationResult } from '../../estimation/result.js';
import { formatNumber } from '../format.js';
import { overviewFields } from '../summary.js';
import { facts, markup, note, table, type Content, type Markup } from './markup.js';
import { draw, figure, HALF_WIDTH } from './plots.js';
import { BLUE, ORANGE } from './style.js';

const MAX_OPTIMA_SHOWN = 20;
/** Where a log scale draws an error of zero. */
const FLOOR = 1e-16;

type Trace = EstimationResult['trace'];

/** Lines against the iterations of all steps in a row, broken and ruled where a step begins. */
function tracePlot(
  trace: Trace,
  y: Plot.ScaleOptions,
  lines: Readonly<Record<string, (point: Trace[number]) => number>>,
): Markup {
  const points = trace.map((point, index) => ({ ...point, index }));
  const marker = trace.length <= 60 ? 'dot' : undefined;
  return draw({
    ariaLabel: `${y.label} at each iteration`,
    width: HALF_WIDTH,
    height: 240,
    marginLeft: 56,
    marginBottom: 38,
    x: {
      label: 'Iteration',
      labelAnchor: 'center',
      labelArrow: 'none',
      ticks: Math.min(6, trace.length - 1),
      tickFormat: 'd',
    },
    y: { grid: true, labelArrow: 'none', nice: true, ...y },
    marks: [
      Plot.ruleX(
        points.filter(({ step, index }) => index > 0 && step !== trace[index - 1].step),
        { x: 'index', strokeDasharray: '3 3' },
      ),
      Object.entries(lines).map(([stroke, value]) =>
        Plot.line(points, { x: 'index', y: value, z: 'step', stroke, marker }),
      ),
    ],
  });
}

function tracePlots({ trace }: EstimationResult): Markup {
  if (trace.length < 2) return note('There is no trace, since the solver took no steps.');
  const objectives = trace
    .map(({ objective }) => objective)
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const wide = objectives[0] > 0 && objectives[objectives.length - 1] > 20 * objectives[0];
  const objective = tracePlot(
    trace,
    { label: 'Objective', ...(wide && { type: 'log', ticks: 5, tickFormat: '~g' }) },
    { [BLUE]: (point) => point.objective },
  );
  const errors = tracePlot(
    trace,
    { label: 'Error', type: 'log', ticks: 6, tickFormat: '.0e' },
    { [BLUE]: (point) => Math.max(point.optimality, FLOOR), [ORANGE]: (point) => Math.max(point.infeasibility, FLOOR) },
  );
  const steps =
    trace[0].step !== trace[trace.length - 1].step && ' A dashed line begins a step, with an objective of its own.';
  return markup`<div class="pair">${[
    figure(objective, [
      'The objective along the best search. It may lie below the optimum while constraints are unmet.',
      steps,
    ]),
    figure(
      errors,
      `The solver's optimality error (blue) and constraint violation (orange), drawn no lower than ${FLOOR}.`,
    ),
  ]}</div>`;
}

export function convergence(result: EstimationResult): Content {
  const { hessianPositiveDefinite: definite, parametersOnBounds: held } = result.checks;
  const curvature = `The reduced Hessian is ${definite ? '' : 'not '}positive definite.`;
  return [
    facts([
      ...overviewFields(result),
      ...(definite === null ? [] : [['Curvature', curvature]]),
      ['On a bound', held.length > 0 ? `${held.join(', ')}. The standard errors ignore the bounds.` : 'none'],
    ]),
    tracePlots(result),
  ];
}

export function optima({ starts, optima: found, status }: EstimationResult): Content {
  if (status === 'evaluated') return note('Nothing was searched.');
  if (found.length === 0) return note('No start led to a verified optimum.');
  const reached = (some: typeof found): number => some.reduce((total, optimum) => total + optimum.count, 0);
  const rows: Content[][] = found
    .slice(0, MAX_OPTIMA_SHOWN)
    .map(({ objective, count }, index) => [
      index === 0 ? '1 (the best)' : index + 1,
      formatNumber(objective, 10),
      count,
    ]);
  const rest = found.slice(MAX_OPTIMA_SHOWN);
  if (rest.length > 0) rows.push([`${rest.length} more`, '', reached(rest)]);
  if (reached(found) < starts) rows.push(['Not converged', '', starts - reached(found)]);
  return [
    table(['Optimum', 'Objective', 'Starts that reached it'], rows),
    starts === 1 && note('There was one start, which cannot show whether a better optimum lies elsewhere.'),
  ];
}
