// A many-start estimate in shards. A task is one start's first search. All that follows depends on the best of those,
// as a second step's W does, and so is left to the merge.
import { InputError } from '../base/errors.js';
import { checkEstimable, searchFromStarts } from '../estimation/estimate.js';
import { startCount } from '../estimation/steps.js';
import { openStudy } from '../io/study-folder.node.js';
import { withTablesHashed } from '../io/table-content.node.js';
import { checkSpec } from '../model/spec-schema.js';
import { chooseSolver } from '../solvers/choose.js';
import { estimateModel } from './estimate.js';
import type { Fit } from './fit.js';
import { FittedModel } from './fitted-model.js';
import { prepareMeanTastes } from './mean-tastes.js';
import {
  keeper,
  requireSameSpec,
  requireSeveralStarts,
  totalSeconds,
  withSolverOf,
  type Piece,
  type SearchedStudy,
  type ShardPlan,
} from './searched-study.node.js';
import { settingsOf, type Spec } from './spec.js';

/** A default that is spelled out makes no other study, and neither does the number of threads. */
async function identityOf({ spec }: FittedModel): Promise<Record<string, unknown>> {
  const { method, formulation, seed, solver } = settingsOf(spec);
  const { name } = await chooseSolver(solver);
  return withTablesHashed({ ...spec, method, formulation, seed, solver: name, threads: undefined });
}

/** Searches from those of the shard's starts that the folder lacks, and saves each as it ends. */
export async function searchShard(spec: Spec, { folder, ...plan }: ShardPlan): Promise<void> {
  const began = performance.now();
  checkSpec(spec);
  const model = new FittedModel(spec);
  const [problem, settings] = [model.build(), settingsOf(spec)];
  prepareMeanTastes(spec, problem);
  const tasks = startCount(problem, settings);
  requireSeveralStarts(settings.starts);
  if (tasks === 1) {
    const why = settings.steps === 0 ? '"steps" is 0' : 'the model has no nonlinear parameters';
    throw new InputError(`There are no starts to split, since ${why}. Run it without shards.`);
  }
  await checkEstimable(problem, settings);
  const study = openStudy<Piece>(folder, { ...plan, kind: 'estimate', tasks, settings: await identityOf(model) });
  const keep = keeper(study, began);
  if (study.pending.length > 0) await searchFromStarts(problem, settings, { starts: study.pending, keep });
}

/** What `estimate(spec)` gives, without making its first searches again. Refuses a spec that the shards did not run. */
export async function finishEstimate(given: Spec, study: SearchedStudy): Promise<Fit> {
  const started = performance.now();
  const spec = await withSolverOf(study, given);
  checkSpec(spec);
  const model = new FittedModel(spec);
  requireSameSpec(study, await identityOf(model));
  return estimateModel(model, spec, () => totalSeconds(study, started), study.pieces);
}
