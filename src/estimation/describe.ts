import { Matrix, solve } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { apply } from '../base/linear-algebra.js';
import { KINDS, labelled, parameterNames, qualified } from './parameters.js';
import type { EstimationResult, ParameterValues } from './result.js';
import type { SearchOutcome } from './search.js';
import type { Searcher } from './searcher.js';
import type { Settings } from './settings.js';
import { startCount, type StepOutcome } from './steps.js';
import { transformedCoefficients } from './transformed.js';

/** Standard errors at the searcher's point. */
function precision(
  { problem, session }: Searcher,
  failure: string | undefined,
  warnings: string[],
  steps: number,
): Pick<EstimationResult, 'standardErrors' | 'covariance'> {
  const names = parameterNames(problem);
  let found: Matrix | undefined;
  try {
    found = failure ? undefined : session.estimation.covariance(steps);
  } catch (error) {
    if (!(error instanceof ComputationError)) throw error;
    failure = `There are no standard errors. ${error.message}`;
  }
  if (!found)
    warnings.push(failure ?? 'There are no standard errors: the data do not identify every parameter at these values.');
  const covariance = found ?? new Matrix(names.length, names.length).fill(NaN);
  const order = KINDS.flatMap((kind) => [...names.keys()].filter((i) => names[i].kind === kind));
  return {
    standardErrors: labelled(names, covariance.diag().map(Math.sqrt)),
    covariance: {
      labels: order.map((i) => qualified(names[i])),
      matrix: order.map((i) => order.map((j) => covariance.get(i, j))),
    },
  };
}

/** The result of these steps. The searcher must be at the last one's point. */
export function describeSteps(
  searcher: Searcher,
  settings: Settings,
  steps: StepOutcome[],
): Omit<EstimationResult, 'seconds'> {
  const { problem } = searcher;
  const { estimation, profile } = searcher.session;
  const { reporting } = estimation;
  const names = parameterNames(problem);
  const estimates = ({ parameters }: SearchOutcome): ParameterValues =>
    labelled(names, reporting ? apply(reporting, parameters) : parameters);
  const { outcome, optima, stopped } = steps[steps.length - 1];
  const status = stopped && estimation.weights && steps.length < settings.steps ? 'stopped' : outcome.status;
  const warnings = [...problem.warnings];
  if (stopped && outcome.status === 'optimal') {
    warnings.push(
      `The run was stopped in step ${steps.length}. These values are from the best start that had converged in it.`,
    );
  }
  const searches = settings.steps === 0 ? [] : steps;
  const gradient = reporting
    ? solve(reporting.transpose(), Matrix.columnVector([...outcome.gradient])).to1DArray()
    : outcome.gradient;
  const errors = precision(searcher, outcome.failure, warnings, steps.length);
  const { momentCount, ...details } = estimation.details({
    weightsUpdated: steps.length > 1 || settings.updateWeightsAtStart === true,
    warnings,
  });
  return {
    converged: status === 'optimal',
    status,
    objective: outcome.objective,
    ...estimates(outcome),
    ...errors,
    gradient: labelled(
      profile.searched.map((i) => names[i]),
      gradient,
    ),
    checks: { ...outcome.checks, parametersOnBounds: outcome.onBounds.map((i) => qualified(names[i])) },
    steps: searches.map(({ outcome: step }) => ({
      status: step.status,
      objective: step.objective,
      iterations: step.iterations,
      ...estimates(step),
    })),
    starts: startCount(problem, settings),
    optima: optima.map(({ outcome: optimum, starts }) => ({
      objective: optimum.objective,
      count: starts,
      ...estimates(optimum),
    })),
    trace: searches.flatMap(({ trace }, index) => trace.map((iteration) => ({ step: index + 1, ...iteration }))),
    warnings,
    estimator: problem.estimator ?? 'gmm',
    method: settings.method,
    formulation: settings.formulation,
    solver: searcher.solver.name,
    iterations: searches.reduce((sum, step) => sum + step.outcome.iterations, 0),
    sizes: { rows: problem.rowCount, markets: problem.markets.length, moments: momentCount },
    instruments: problem.demand.instrumentNames,
    endogenous: problem.endogenous,
    ...transformedCoefficients(problem, outcome.parameters),
    ...details,
  };
}
