// From the starts' outcomes to a result.
import { Matrix } from 'ml-matrix';
import { largestMagnitude } from '../base/linear-algebra.js';
import { distinctOptima } from '../estimation/many-starts.js';
import type { Labelled } from '../estimation/result.js';
import type { SearchOutcome } from '../estimation/search.js';
import type { StartResult } from '../estimation/start-tasks.js';
import { rangesOf } from './box.js';
import { meanOwnElasticity } from './elasticity.js';
import { parameterNames } from './parameters.js';
import { precisionAt } from './precision.js';
import type { DynamicProgram } from './program.js';
import type { DynamicData } from './read-panel.js';
import type { DynamicResult } from './result.js';
import { warningsAt } from './warnings.js';

/** In the log likelihood. */
const NOTABLE_GAIN = 1e-4;

type Findings = Omit<DynamicResult, 'method' | 'solver' | 'starts' | 'seconds'>;

/** What can be said of a point at which the constraints hold. */
function inspect(
  model: DynamicProgram,
  { rows }: DynamicData,
  { parameters, failure }: SearchOutcome,
): {
  xi: Float64Array;
  elasticity: number;
  atNodes: number;
  between: number;
} {
  const xi = new Float64Array(rows.length).fill(NaN);
  if (failure) return { xi, elasticity: NaN, atNodes: NaN, between: NaN };
  const { bellman } = model;
  model.startAt(parameters);
  model.xi().forEach((value, at) => (xi[rows[at]] = value));
  return {
    xi,
    elasticity: meanOwnElasticity(model),
    atNodes: largestMagnitude(bellman.constraints.values),
    between: bellman.largestResidualAt(bellman.grid.midpoints()),
  };
}

const IDLE_TYPE =
  'Two types have the same alpha, or one has no mass. The data may not tell them apart: try fewer types.';

/** The lowest objective that is a number; else the first. */
function lowest(outcomes: readonly SearchOutcome[]): SearchOutcome {
  return outcomes.reduce((best, next) =>
    next.objective < best.objective || Number.isNaN(best.objective) ? next : best,
  );
}

export function describeSearches(model: DynamicProgram, data: DynamicData, results: readonly StartResult[]): Findings {
  const { panel, discount, order, quadrature, types } = model.problem;
  const labels = parameterNames(panel.products, types);
  const named = (values: ArrayLike<number>): Labelled => Object.fromEntries(labels.map((name, i) => [name, values[i]]));
  const report = ({ objective, parameters }: SearchOutcome): { logLikelihood: number; estimates: Labelled } => ({
    logLikelihood: data.constant - objective,
    estimates: named(model.parameters.reported(parameters)),
  });
  const optima = distinctOptima(
    results.map((result) => ({ ...result, starts: 1 })),
    model.profile.scales,
  );
  const anywhere = lowest(results.map(({ outcome }) => outcome));
  const best = optima[0]?.outcome ?? anywhere;
  const converged = best.status === 'optimal';
  const { xi, elasticity, atNodes, between } = inspect(model, data, best);
  const idle = model.parameters.hasIdleType(best.parameters);
  const precision = converged && !idle ? precisionAt(model, best.parameters) : undefined;
  const covariance = precision?.covariance ?? new Matrix(labels.length, labels.length).fill(NaN);
  const gain = best.objective - anywhere.objective;
  const warnings = [
    ...data.warnings,
    ...(best.failure ? [best.failure] : []),
    ...(idle ? [IDLE_TYPE] : []),
    ...(converged ? warningsAt(model, best.parameters, precision) : []),
    ...(gain > NOTABLE_GAIN
      ? [
          `A start that did not converge reached a log likelihood higher by ${gain.toPrecision(3)}, so this optimum is only local.`,
        ]
      : []),
  ];
  return {
    converged,
    status: best.status,
    ...report(best),
    standardErrors: named(covariance.diag().map(Math.sqrt)),
    covariance: { labels, matrix: covariance.to2DArray() },
    meanOwnElasticity: elasticity,
    checks: {
      shareResidual: best.checks.shareResidual,
      bellmanResidual: atNodes,
      bellmanResidualBetweenNodes: between,
      approximationShift: precision?.approximationShift ?? NaN,
      reducedGradient: best.checks.reducedGradient,
      hessianPositiveDefinite: converged ? precision !== undefined : best.checks.hessianPositiveDefinite === true,
    },
    optima: optima.map(({ outcome, starts }) => ({ ...report(outcome), count: starts })),
    warnings,
    ...{ discount, order, quadrature, types },
    priceRange: rangesOf(panel, model.problem.box),
    iterations: best.iterations,
    sizes: { rows: xi.length, markets: panel.markets.length, products: panel.products.length },
    xi,
  };
}
