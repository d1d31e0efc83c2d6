import { count } from '../data/wording.js';
import type { EstimationResult, Optimum, Status } from '../estimation/result.js';
import { minimumDistanceTable, transformedTable } from './demand.js';
import { alignColumns, field, formatError, formatNumber, formatProbability, printable } from './format.js';
import { parameterGroups } from './parameters.js';

export const INDENT = 18;
const ERROR_HEADINGS = { robust: 'Robust SE', clustered: 'Clustered SE', unadjusted: 'Unadjusted SE' };
const MAX_OPTIMA_SHOWN = 10;

export const EXPLANATIONS: Readonly<Record<Status, string>> = {
  optimal: 'The share residual and the reduced gradient passed their checks.',
  evaluated: 'Sigma and pi are the starting values, since steps is 0.',
  unverified:
    'The solver claimed an optimum that the checks do not confirm. Try a smaller solverOptions.tolerance, or other starting values.',
  'not-a-minimum':
    'The gradient vanishes here, but the objective curves downward. Try other starting values, away from zero.',
  infeasible: 'The solver could not match the observed shares. Try smaller starting values.',
  unbounded: 'The parameters grew without limit. Try other starting values, or bounds.',
  'iteration-limit':
    'The solver ran out of iterations. Raise solverOptions.maxIterations, or try other starting values.',
  'time-limit': 'The solver ran out of time. Raise solverOptions.maxSeconds.',
  stopped: 'Ctrl-C or the onIteration callback stopped the run.',
  'invalid-number': 'The model gave a number that is not finite. Rescale the data, or try smaller starting values.',
  stalled: 'The solver could make no more progress. Try other starting values.',
};

/** These estimators' δ maximises a likelihood, so their constraints are its first-order conditions, and not the shares. */
const LIKELIHOOD_DELTA: readonly EstimationResult['estimator'][] = ['cler', 'cheap-cler', 'mdle', 'mixed-logit'];
const LIKELIHOOD_EXPLANATIONS: Readonly<Record<Status, string>> = {
  ...EXPLANATIONS,
  optimal: "Delta's first-order conditions and the reduced gradient passed their checks.",
  infeasible: "The solver could not satisfy delta's first-order conditions. Try smaller starting values.",
};

/** Names the kind of standard errors, unless there are none. */
export function errorHeading(result: EstimationResult): string {
  const any = parameterGroups(result).some(({ rows }) => rows.some((row) => Number.isFinite(row.standardError)));
  return any ? ERROR_HEADINGS[result.standardErrorType ?? 'robust'] : 'SE';
}

export function isStatus(value: unknown): value is Status {
  return typeof value === 'string' && Object.hasOwn(EXPLANATIONS, value);
}

/** What every table of a run that gave no estimates must say. */
export function caveat({ converged, status }: Pick<EstimationResult, 'converged' | 'status'>): string | undefined {
  if (status === 'evaluated') return 'EVALUATED AT THE STARTING VALUES: nothing was searched.';
  return converged ? undefined : `NOT CONVERGED (${status}): these numbers are not estimates.`;
}

export function banner(result: Pick<EstimationResult, 'converged' | 'status'>): string[] {
  const text = caveat(result);
  return text ? [`*** ${text} ***`] : [];
}

function weighting({ weights }: EstimationResult): string[][] {
  if (!weights) return [];
  const { type, centred, resamples } = weights;
  const updated = `${type}, from ${centred ? 'centred' : 'uncentred'} moments`;
  const source = type === '2sls' ? 'two-stage least squares' : type === 'given' ? 'the given weightingMatrix' : updated;
  return [
    ['Weights', source],
    ...(resamples > 0 ? [['Simulation error', `counted, from ${resamples} resamples of the draws`]] : []),
  ];
}

/** Headings and their text: the status, the checks, the size and the method. */
export function overviewFields(result: EstimationResult): string[][] {
  const { sizes, status, checks } = result;
  const parameters = parameterGroups(result).reduce((total, { rows }) => total + rows.length, 0);
  const data = `${count(sizes.rows, 'row')} in ${count(sizes.markets, 'market')}`;
  const method = `${result.method} (${result.formulation}) on ${result.solver}`;
  const { estimator = 'gmm', likelihoodRatio: ratio } = result;
  const variant = result.divergence ?? result.estimatorName;
  const steps = status === 'evaluated' || estimator !== 'gmm' ? '' : `${count(result.steps.length, 'GMM step')}, `;
  const byLikelihood = LIKELIHOOD_DELTA.includes(estimator);
  const explanation = (byLikelihood ? LIKELIHOOD_EXPLANATIONS : EXPLANATIONS)[status];
  return [
    ['Status', `${result.converged ? `converged (${status})` : status}. ${explanation}`],
    ...(estimator === 'gmm' ? [] : [['Estimator', variant ? `${estimator} (${printable(variant)})` : estimator]]),
    ['Objective', formatNumber(result.objective, 10)],
    ...(ratio
      ? [
          [
            'Likelihood ratio',
            `${count(ratio.degreesOfFreedom, 'overidentifying restriction')}, p-value ${formatProbability(ratio.pValue)}`,
          ],
        ]
      : []),
    [byLikelihood ? 'Delta conditions' : 'Share residual', formatError(checks.shareResidual)],
    ['Reduced gradient', formatError(checks.reducedGradient)],
    ['Size', `${data}, ${count(sizes.moments, 'moment')}, ${count(parameters, 'parameter')}`],
    ...weighting(result),
    ['Method', `${method}, ${steps}${count(result.iterations, 'iteration')}, ${result.seconds.toFixed(2)} s`],
  ];
}

function parameterTable(result: EstimationResult): string[] {
  const rows = [['', result.converged ? 'Estimate' : 'Value', errorHeading(result), '']];
  for (const group of parameterGroups(result)) {
    rows.push([group.title]);
    for (const { label, value, standardError, onBound } of group.rows) {
      rows.push([
        `  ${printable(label)}`,
        formatNumber(value),
        formatNumber(standardError),
        onBound ? 'on a bound' : '',
      ]);
    }
  }
  return alignColumns(rows);
}

function microTable({ micro }: EstimationResult): string[] {
  const rows = micro?.map(({ name, observed, fitted }) => [
    `  ${printable(name)}`,
    formatNumber(observed),
    formatNumber(fitted),
  ]);
  return rows ? alignColumns([['Micro moments', 'Observed', 'Fitted'], ...rows]) : [];
}

/** Shortens a run of three or more consecutively numbered names to its ends. */
export function listRuns(names: readonly string[]): string {
  const runs: string[][] = [];
  for (const name of names) {
    const run = runs.at(-1);
    const successor = run?.at(-1)?.replace(/\d+$/, (digits) => String(Number(digits) + 1));
    if (run && name === successor) run.push(name);
    else runs.push([name]);
  }
  return runs.map((run) => (run.length > 2 ? `${run[0]} to ${run.at(-1)}` : run.join(', '))).join(', ') || 'none';
}

/** With several starts: each distinct optimum, and how often it was reached. */
export function optimaTable(
  starts: number,
  optima: readonly Pick<Optimum, 'objective' | 'count'>[],
  heading = 'Objective',
): string[] {
  if (starts === 1) return [];
  const rest = optima.reduce((left, optimum) => left - optimum.count, starts);
  const rows = optima
    .slice(0, MAX_OPTIMA_SHOWN)
    .map((optimum, index) => [`  ${index + 1}`, formatNumber(optimum.objective, 10), String(optimum.count)]);
  const hidden = optima.slice(MAX_OPTIMA_SHOWN);
  if (hidden.length > 0)
    rows.push([`  ${hidden.length} more`, '', String(hidden.reduce((sum, optimum) => sum + optimum.count, 0))]);
  if (rest > 0) rows.push(['  not converged', '', String(rest)]);
  return alignColumns([[`Optima from ${starts} starts`, heading, 'Starts'], ...rows]);
}

function notes({ checks, endogenous, instruments, supplyInstruments, warnings, status }: EstimationResult): string[] {
  const fields = [
    ['Endogenous', listRuns(endogenous)],
    ['Instruments', listRuns(instruments)],
  ];
  if (supplyInstruments) fields.push(['Supply IVs', listRuns(supplyInstruments)]);
  if (checks.parametersOnBounds.length > 0) {
    fields.push(['On a bound', `${checks.parametersOnBounds.join(', ')}. The standard errors ignore the bounds.`]);
  }
  if (checks.hessianPositiveDefinite === false) {
    const meaning = status === 'optimal' ? ' Some parameters may not be identified.' : '';
    fields.push(['Curvature', `The reduced Hessian is not positive definite.${meaning}`]);
  }
  fields.push(...warnings.map((warning) => ['Warning', warning]));
  return fields.flatMap(([heading, text]) => field(heading, text, INDENT));
}

export function summarise(result: EstimationResult): string {
  return [
    banner(result),
    overviewFields(result).flatMap(([heading, text]) => field(heading, text, INDENT)),
    parameterTable(result),
    transformedTable(result),
    minimumDistanceTable(result),
    microTable(result),
    optimaTable(result.starts, result.optima),
    notes(result),
    banner(result),
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
