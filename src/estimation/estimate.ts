import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { count } from '../data/wording.js';
import type { Problem } from '../model/problem.js';
import type { Effort } from '../model/program/effort.js';
import { microFit } from './micro-fit.js';
import { inInputOrder, labelled, parameterNames, qualified } from './parameters.js';
import type { EstimationResult } from './result.js';
import { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { runSteps, type StepOutcome } from './steps.js';
import { transformedCoefficients } from './transformed.js';
import { describeWeights, gmmCovariance } from './weights.js';

/** Standard errors at the searcher's point. */
function precision(
  { problem, session }: Searcher,
  failure: string | undefined,
  warnings: string[],
  step: number,
): Pick<EstimationResult, 'standardErrors' | 'covariance'> {
  const names = parameterNames(problem);
  let found: Matrix | undefined;
  try {
    found = failure ? undefined : gmmCovariance(problem, session.model, step);
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    failure = `There are no standard errors. ${error.message}`;
  }
  if (!found)
    warnings.push(
      failure ?? 'There are no standard errors: the moments do not identify every parameter at these values.',
    );
  const covariance = found ?? new Matrix(names.length, names.length).fill(NaN);
  const order = ['beta', 'sigma', 'pi', 'rho', 'gamma'].flatMap((kind) =>
    [...names.keys()].filter((i) => names[i].kind === kind),
  );
  return {
    standardErrors: labelled(names, covariance.diag().map(Math.sqrt)),
    covariance: {
      labels: order.map((i) => qualified(names[i])),
      matrix: order.map((i) => order.map((j) => covariance.get(i, j))),
    },
  };
}

function supplySide({ problem, session }: Searcher, warnings: string[]): Partial<EstimationResult> {
  const { supply } = problem;
  if (!supply) return {};
  const equation = session.model.gmm.equations[1];
  const implied = equation.outcome.values;
  const costs = implied.map((cost) => Math.min(supply.upper, Math.max(supply.lower, cost)));
  const clippedCosts = costs.filter((cost, row) => cost !== implied[row] && !Number.isNaN(cost)).length;
  if (clippedCosts > 0) {
    warnings.push(
      `Implied costs were clipped to costsBounds in ${count(clippedCosts, 'row')} of ${costs.length}. ` +
        'Prices there do not meet the pricing conditions at the reported costs.',
    );
  }
  return {
    costs: inInputOrder(problem, costs),
    omega: inInputOrder(problem, equation.errors()),
    clippedCosts,
    supplyInstruments: supply.equation.instrumentNames,
  };
}

function describe(searcher: Searcher, settings: Settings, steps: StepOutcome[]): Omit<EstimationResult, 'seconds'> {
  const { problem } = searcher;
  const { model, profile } = searcher.session;
  const names = parameterNames(problem);
  const { outcome, optima, stopped } = steps[steps.length - 1];
  const status = stopped && steps.length < settings.steps ? 'stopped' : outcome.status;
  const warnings = [...problem.warnings];
  if (stopped && outcome.status === 'optimal') {
    warnings.push(
      `The run was stopped in GMM step ${steps.length}. These values are from the best start that had converged in it.`,
    );
  }
  const searches = settings.steps === 0 ? [] : steps;
  return {
    converged: status === 'optimal',
    status,
    objective: outcome.objective,
    ...labelled(names, outcome.parameters),
    ...precision(searcher, outcome.failure, warnings, steps.length),
    ...describeWeights(problem, model, steps.length > 1 || settings.updateWeightsAtStart === true),
    standardErrorType: problem.standardErrors ?? 'robust',
    gradient: labelled(
      profile.searched.map((i) => names[i]),
      outcome.gradient,
    ),
    checks: { ...outcome.checks, parametersOnBounds: outcome.onBounds.map((i) => qualified(names[i])) },
    steps: searches.map(({ outcome: { status, objective, iterations, parameters } }) => ({
      status,
      objective,
      iterations,
      ...labelled(names, parameters),
    })),
    starts: model.theta.size > 0 && settings.steps > 0 ? settings.starts : 1,
    optima: optima.map(({ outcome: { objective, parameters }, starts }) => ({
      objective,
      count: starts,
      ...labelled(names, parameters),
    })),
    trace: searches.flatMap(({ trace }, index) => trace.map((iteration) => ({ step: index + 1, ...iteration }))),
    warnings,
    method: settings.method,
    formulation: settings.formulation,
    solver: searcher.solver.name,
    iterations: searches.reduce((sum, step) => sum + step.outcome.iterations, 0),
    sizes: { rows: problem.rowCount, markets: problem.markets.length, moments: model.gmm.size },
    instruments: problem.demand.instrumentNames,
    endogenous: problem.endogenous,
    delta: inInputOrder(problem, model.delta.values),
    xi: inInputOrder(problem, model.gmm.equations[0].errors()),
    ...transformedCoefficients(problem, outcome.parameters),
    ...supplySide(searcher, warnings),
    ...microFit(problem, model, warnings),
  };
}

/** `effort` is that of this thread alone. */
export async function estimateProblem(
  problem: Problem,
  settings: Settings,
): Promise<{ result: Omit<EstimationResult, 'seconds'>; effort: Effort }> {
  const searcher = await Searcher.open(problem, settings);
  try {
    const result = describe(searcher, settings, await runSteps(searcher, settings));
    return { result, effort: searcher.session.model.program.effort };
  } finally {
    searcher.close();
  }
}
