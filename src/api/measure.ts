import { ComputationError } from '../base/errors.js';
import { estimateProblem } from '../estimation/estimate.js';
import type { Status } from '../estimation/result.js';
import type { Settings } from '../estimation/settings.js';
import { buildProblem } from '../model/build/problem.js';
import type { Problem } from '../model/problem.js';
import { Effort } from '../model/program/effort.js';
import { checkSpec } from '../model/spec-schema.js';
import type { Measurement, StartOutcome } from '../report/bench.js';
import { settingsOf, type Spec } from './spec.js';

interface Run extends StartOutcome {
  readonly effort: Effort;
  readonly iterations: number;
  readonly solver?: string;
}

/** A whole estimation from one seeded start. Among several, one that cannot be inverted is an outcome like any other. */
async function runFrom(problem: Problem, settings: Settings, index: number): Promise<Run> {
  try {
    const { result, effort } = await estimateProblem(problem, { ...settings, starts: 1, firstStart: index });
    const { status, objective, iterations, solver } = result;
    return { status, objective, iterations, solver, effort };
  } catch (error) {
    if (settings.starts === 1 || !(error instanceof ComputationError)) throw error;
    return { status: 'infeasible', objective: NaN, iterations: 0, effort: new Effort() };
  }
}

/** The lowest converged objective, or if there is none the lowest of all. */
function bestOf(runs: readonly Run[]): { status: Status; objective: number } {
  const converged = runs.filter((run) => run.status === 'optimal');
  const height = ({ objective }: Run): number => (Number.isNaN(objective) ? Infinity : objective);
  const candidates = converged.length > 0 ? converged : runs;
  const { status, objective } = candidates.reduce((best, run) => (height(run) < height(best) ? run : best));
  return { status, objective };
}

/** Estimates from each start in turn, and sums the work. Start 0 is the spec's own. */
export async function measure(spec: Spec, firstStart = 0): Promise<Omit<Measurement, 'peakMegabytes'>> {
  const started = performance.now();
  checkSpec(spec);
  const problem = buildProblem(spec);
  const settings = settingsOf(spec);
  const runs: Run[] = [];
  for (let k = 0; k < settings.starts; k++) runs.push(await runFrom(problem, settings, firstStart + k));
  const seconds = (performance.now() - started) / 1000;
  const total = (key: Exclude<keyof Effort, 'time'>): number => runs.reduce((sum, run) => sum + run.effort[key], 0);
  const best = bestOf(runs);
  return {
    method: settings.method,
    solver: runs.find((run) => run.solver)?.solver ?? null,
    converged: best.status === 'optimal',
    ...best,
    seconds,
    evaluationSeconds: total('evaluationSeconds'),
    factorisationSeconds: total('factorisationSeconds'),
    otherSeconds: seconds - total('evaluationSeconds') - total('factorisationSeconds'),
    iterations: runs.reduce((sum, run) => sum + run.iterations, 0),
    functionEvaluations: total('functionEvaluations'),
    gradientEvaluations: total('gradientEvaluations'),
    hessianEvaluations: total('hessianEvaluations'),
    contractionSteps: total('innerEvaluations') / problem.markets.length,
    starts: runs.map(({ status, objective }) => ({ status, objective })),
  };
}
