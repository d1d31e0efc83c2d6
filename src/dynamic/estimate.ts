import { runSearches, type Listeners, type StartResult } from '../estimation/start-tasks.js';
import { chooseSolver } from '../solvers/choose.js';
import { coreCount } from '#threads';
import { describeSearches } from './describe.js';
import { withNamedValues } from './named-values.js';
import { parameterNames } from './parameters.js';
import { DynamicProgram, withDynamicProgram } from './program.js';
import { readDynamicData, type DynamicData } from './read-panel.js';
import type { DynamicResult } from './result.js';
import { plannedSearch, type SearchPlan } from './searcher.js';
import type { DynamicSpec } from './spec.js';
import { dataDrivenStart, seededStart } from './starts.js';

/** A spec with its data read and its starts chosen. */
export interface DynamicEstimation {
  readonly spec: DynamicSpec;
  readonly data: DynamicData;
  readonly plan: SearchPlan;
}

function startsOf(model: DynamicProgram, { start, starts = 1, seed = 0 }: DynamicSpec): Float64Array[] {
  const { parameters, problem } = model;
  const names = parameterNames(problem.panel.products, problem.types);
  const usual = dataDrivenStart(model);
  const first = start ? parameters.searched(withNamedValues(names, parameters.reported(usual), start, 'start')) : usual;
  return Array.from({ length: starts }, (_, index) => seededStart(parameters, first, seed, index));
}

/** Refuses all bad input but that of the spec's shape, which must have been checked. */
export async function prepareDynamic(spec: DynamicSpec): Promise<DynamicEstimation> {
  const data = readDynamicData(spec);
  const { name: solver } = await chooseSolver(spec.solver);
  const { method = 'mpec', solverOptions: { ipopt, ...common } = {} } = spec;
  const { problem } = data;
  // A start needs no fine quadrature, which with several products is most of the cost.
  const starts = withDynamicProgram({ ...problem, quadrature: Math.min(2, problem.quadrature) }, (model) =>
    startsOf(model, spec),
  );
  return {
    spec,
    data,
    plan: {
      problem,
      method,
      solver,
      solverOptions: { ...common, ipoptOptions: ipopt },
      starts,
    },
  };
}

/** Searches from these starts, across the threads. Those not begun when the run is stopped are left out. */
export async function searchDynamic(
  { spec, data, plan: whole }: DynamicEstimation,
  starts: readonly number[],
  save?: Listeners['keep'],
): Promise<StartResult[]> {
  const plan = { ...whole, starts: starts.map((start) => whole.starts[start]) };
  const { run } = await chooseSolver(plan.solver);
  const { threads = coreCount(), onIteration } = spec;
  const report: Listeners['report'] = (index, iteration) =>
    onIteration?.({ ...iteration, objective: iteration.objective - data.constant, start: starts[index] + 1 });
  const keep: Listeners['keep'] = (index, result) => save?.(starts[index], result);
  const tasks = { module: 'dynamic/searcher.js', shared: plan, count: starts.length, threads };
  const model = new DynamicProgram(plan.problem);
  try {
    return (await runSearches(tasks, plannedSearch(model, plan, run), { report, keep })).results.flat();
  } finally {
    model.close();
  }
}

export function finishDynamic(
  { data, plan }: DynamicEstimation,
  results: readonly StartResult[],
): Omit<DynamicResult, 'seconds'> {
  const findings = withDynamicProgram(plan.problem, (model) => describeSearches(model, data, results));
  return { ...findings, starts: results.length, method: plan.method, solver: plan.solver };
}

export async function maximiseLikelihood(spec: DynamicSpec): Promise<Omit<DynamicResult, 'seconds'>> {
  const estimation = await prepareDynamic(spec);
  return finishDynamic(estimation, await searchDynamic(estimation, [...estimation.plan.starts.keys()]));
}
