import { count } from '../data/wording.js';
import type { DynamicResult } from '../dynamic/result.js';
import { alignColumns, field, formatError, formatNumber, printable } from './format.js';
import { banner, EXPLANATIONS, INDENT, optimaTable } from './summary.js';

/** By the first parameter of each group. */
const HEADINGS = new Map([
  ['beta', 'Utility: beta - alpha * price + xi'],
  ['rho0', 'Prices: rho0 + R * last prices + psi'],
  ['a', 'Shocks: xi = a e1, psi = b e1 + c e2'],
  ['mass', 'Types in the first period'],
]);

function overview(result: DynamicResult): string[][] {
  const { checks, sizes, status } = result;
  const explanation = result.converged
    ? 'The equations and the reduced gradient passed their checks.'
    : EXPLANATIONS[status];
  const size = [count(sizes.rows, 'row'), count(sizes.markets, 'market'), count(sizes.products, 'product')];
  return [
    ['Status', `${result.converged ? `converged (${status})` : status}. ${explanation}`],
    ['Log likelihood', formatNumber(result.logLikelihood, 10)],
    ['Share residual', formatError(checks.shareResidual)],
    [
      'Bellman residual',
      `${formatError(checks.bellmanResidual)} at the nodes, ${formatError(checks.bellmanResidualBetweenNodes)} between them`,
    ],
    ...(Number.isFinite(checks.approximationShift)
      ? [
          [
            'Approximation',
            `a finer one would move an estimate by up to about ${Number(checks.approximationShift.toPrecision(2))} SE`,
          ],
        ]
      : []),
    ['Reduced gradient', formatError(checks.reducedGradient)],
    ['Size', `${size.join(', ')}, ${count(result.types, 'consumer type')}`],
    ['Value function', `discount ${result.discount}, order ${result.order}, quadrature ${result.quadrature}`],
    ['Own elasticity', `${formatNumber(result.meanOwnElasticity)} on average`],
    [
      'Method',
      `${result.method} on ${result.solver}, ${count(result.iterations, 'iteration')}, ${result.seconds.toFixed(2)} s`,
    ],
  ];
}

function parameterTable({ converged, estimates, standardErrors }: DynamicResult): string[] {
  const headings = new Map(HEADINGS);
  const rows = Object.entries(estimates).flatMap(([name, value]) => {
    const [group] = name.split('[');
    const heading = headings.get(group);
    headings.delete(group);
    return [
      ...(heading ? [[heading]] : []),
      [`  ${printable(name)}`, formatNumber(value), formatNumber(standardErrors[name])],
    ];
  });
  return alignColumns([['', converged ? 'Estimate' : 'Value', 'SE'], ...rows]);
}

export function summariseDynamic(result: DynamicResult): string {
  const optima = result.optima.map((optimum) => ({ objective: optimum.logLikelihood, count: optimum.count }));
  return [
    banner(result),
    overview(result).flatMap(([heading, text]) => field(heading, text, INDENT)),
    parameterTable(result),
    optimaTable(result.starts, optima, 'Log likelihood'),
    result.warnings.flatMap((warning) => field('Warning', warning, INDENT)),
    banner(result),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
