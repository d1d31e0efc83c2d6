import type { Status } from '../estimation/result.js';
import type { Method } from '../model/spec.js';
import { alignColumns, formatNumber } from './format.js';

export interface StartOutcome {
  readonly status: Status;
  readonly objective: number;
}

/** What one method cost, summed over its starts. The status and the objective are the best start's. */
export interface Measurement extends StartOutcome {
  readonly method: Method;
  /** Null if no start got as far as the solver. */
  readonly solver: string | null;
  readonly converged: boolean;
  readonly seconds: number;
  readonly evaluationSeconds: number;
  readonly factorisationSeconds: number;
  readonly otherSeconds: number;
  readonly iterations: number;
  readonly functionEvaluations: number;
  readonly gradientEvaluations: number;
  readonly hessianEvaluations: number;
  /** Evaluations of the shares within inversions, for the average market. */
  readonly contractionSteps: number;
  /** Of the whole process, in units of 10⁶ bytes. */
  readonly peakMegabytes: number;
  readonly starts: readonly StartOutcome[];
}

const whole = (value: number): string => Math.round(value).toLocaleString('en-US');

const ROWS: readonly (readonly [string, (run: Measurement) => string])[] = [
  ['', (run) => run.method.toUpperCase()],
  ['Seconds', (run) => run.seconds.toFixed(3)],
  ['  evaluation', (run) => run.evaluationSeconds.toFixed(3)],
  ['  factorisation', (run) => run.factorisationSeconds.toFixed(3)],
  ['  the rest', (run) => run.otherSeconds.toFixed(3)],
  ['Iterations', (run) => whole(run.iterations)],
  ['Function evaluations', (run) => whole(run.functionEvaluations)],
  ['Gradient evaluations', (run) => whole(run.gradientEvaluations)],
  ['Hessian evaluations', (run) => whole(run.hessianEvaluations)],
  ['Contraction steps', (run) => whole(run.contractionSteps)],
  ['Peak memory (MB)', (run) => whole(run.peakMegabytes)],
  ['Objective', (run) => formatNumber(run.objective, 10)],
  [
    'Starts converged',
    ({ starts }) => `${starts.filter(({ status }) => status === 'optimal').length} of ${starts.length}`,
  ],
  ['Solver', (run) => run.solver ?? 'n/a'],
  ['Status', (run) => run.status],
];

/** A column for each method. */
export function summariseBench(runs: readonly Measurement[]): string {
  return alignColumns(ROWS.map(([heading, cell]) => [heading, ...runs.map(cell)])).join('\n');
}
