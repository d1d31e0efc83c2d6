// A many-start dynamic estimate in shards. The merge picks the best search, and computes its standard errors.
import { finishDynamic, prepareDynamic, searchDynamic, type DynamicEstimation } from '../dynamic/estimate.js';
import { withDefaults } from '../dynamic/problem.js';
import type { DynamicSpec } from '../dynamic/spec.js';
import { openStudy, type CollectedStudy } from '../io/study-folder.node.js';
import { withTablesHashed } from '../io/table-content.node.js';
import { toDynamicFit, type DynamicFit } from './dynamic.js';
import {
  keeper,
  requireSameSpec,
  requireSeveralStarts,
  searchesOf,
  totalSeconds,
  withSolverOf,
  type Piece,
  type ShardPlan,
} from './searched-study.node.js';

/** A default that is spelled out makes no other study, and neither does the number of threads. */
function identityOf({ spec, plan: { method, solver } }: DynamicEstimation): Promise<Record<string, unknown>> {
  const defaults = { ...withDefaults(spec), method, solver, seed: spec.seed ?? 0 };
  return withTablesHashed({ ...spec, ...defaults, threads: undefined, onIteration: undefined });
}

/** Searches from those of the shard's starts that the folder lacks, and saves each as it ends. */
export async function searchDynamicShard(spec: DynamicSpec, { folder, ...shard }: ShardPlan): Promise<void> {
  const began = performance.now();
  requireSeveralStarts(spec.starts);
  const estimation = await prepareDynamic(spec);
  const [tasks, settings] = [estimation.plan.starts.length, await identityOf(estimation)];
  const study = openStudy<Piece>(folder, { ...shard, kind: 'dynamic', tasks, settings });
  const keep = keeper(study, began);
  await searchDynamic(estimation, study.pending, keep);
}

/** What `estimateDynamic(spec)` gives, without searching again. Refuses a spec that the shards did not run. */
export async function finishDynamicStudy(spec: DynamicSpec, collected: CollectedStudy): Promise<DynamicFit> {
  const began = performance.now();
  const study = searchesOf(collected);
  const estimation = await prepareDynamic(await withSolverOf(study, spec));
  requireSameSpec(study, await identityOf(estimation));
  return toDynamicFit({ ...finishDynamic(estimation, study.pieces), seconds: totalSeconds(study, began) });
}
