// A many-start estimate in shards. A task is one start's first search. All that follows depends on the best of those,
// as a second step's W does, and so is left to the merge.
import { InputError } from '../base/errors.js';
import { tasksOf, WHOLE } from '../base/shard.js';
import { checkEstimable, estimateProblem, searchFromStarts } from '../estimation/estimate.js';
import type { StartResult } from '../estimation/many-starts.js';
import { startCount } from '../estimation/steps.js';
import { openStudy, type CollectedStudy, type StudyPlan } from '../io/study-folder.node.js';
import { settingsApart } from '../io/study-manifest.node.js';
import { withTablesHashed } from '../io/table-content.node.js';
import { checkSpec } from '../model/spec-schema.js';
import { chooseSolver } from '../solvers/choose.js';
import type { SolverName } from '../solvers/solution.js';
import { toFit, type Fit } from './fit.js';
import { FittedModel } from './fitted-model.js';
import { prepareMeanTastes } from './mean-tastes.js';
import { settingsOf, type Spec } from './spec.js';

/** A saved format, in which later releases must still read these fields. */
interface Piece extends StartResult {
  /** Since the shard's previous piece, so that a shard's pieces add up to its time. */
  readonly seconds: number;
}

/** A complete study as plain data, which can go to another thread. */
export interface SearchedStudy extends Pick<CollectedStudy, 'folder' | 'settings'> {
  readonly pieces: readonly Piece[];
}

/** A default that is spelled out makes no other study, and neither does the number of threads. */
async function identityOf({ spec }: FittedModel): Promise<Record<string, unknown>> {
  const { method, formulation, seed, solver } = settingsOf(spec);
  const { name } = await chooseSolver(solver);
  return withTablesHashed({ ...spec, method, formulation, seed, solver: name, threads: undefined });
}

/** Searches from those of the shard's starts that the folder lacks, and saves each as it ends. */
export async function searchShard(
  spec: Spec,
  { folder, ...plan }: Pick<StudyPlan, 'shard' | 'notes' | 'command'> & { readonly folder: string },
): Promise<void> {
  let last = performance.now();
  checkSpec(spec);
  const model = new FittedModel(spec);
  const [problem, settings] = [model.build(), settingsOf(spec)];
  prepareMeanTastes(spec, problem);
  const tasks = startCount(problem, settings);
  if (settings.starts === 1) throw new InputError('One start cannot be split. Add --starts with a number above 1.');
  if (tasks === 1) {
    const why = settings.steps === 0 ? '"steps" is 0' : 'the model has no nonlinear parameters';
    throw new InputError(`There are no starts to split, since ${why}. Run it without shards.`);
  }
  await checkEstimable(problem, settings);
  const study = openStudy<Piece>(folder, { ...plan, kind: 'estimate', tasks, settings: await identityOf(model) });
  const keep = (start: number, result: StartResult): void => {
    const now = performance.now();
    study.save(start, { ...result, seconds: (now - last) / 1000 });
    last = now;
  };
  if (study.pending.length > 0) await searchFromStarts(problem, settings, { starts: study.pending, keep });
}

export function searchesOf(study: CollectedStudy): SearchedStudy {
  const { folder, settings, tasks } = study;
  return { folder, settings, pieces: tasksOf(WHOLE, tasks).map((task) => study.read(task) as Piece) };
}

/** Where the spec leaves the solver open, this machine's default may not be the one that the shards had. */
async function withSolver(spec: Spec, solver: SolverName): Promise<Spec> {
  return spec.solver !== undefined || (await chooseSolver()).name === solver ? spec : { ...spec, solver };
}

/** What `estimate(spec)` gives, without making its first searches again. Refuses a spec that the shards did not run. */
export async function finishEstimate(given: Spec, { folder, settings, pieces }: SearchedStudy): Promise<Fit> {
  const started = performance.now();
  const spec = await withSolver(given, settings.solver as SolverName);
  checkSpec(spec);
  const model = new FittedModel(spec);
  const apart = settingsApart(await identityOf(model), settings);
  if (apart.length > 0) {
    throw new InputError(
      `The spec is not the one that the shards in ${folder} ran: it differs in ${apart.join(', ')}. ` +
        'Restore the spec and its data, or name a copy with --spec.',
    );
  }
  const problem = model.build();
  const withMeanTastes = prepareMeanTastes(spec, problem);
  const { result } = await estimateProblem(problem, settingsOf(spec), pieces);
  const seconds = pieces.reduce((sum, piece) => sum + piece.seconds, (performance.now() - started) / 1000);
  const fit = toFit({ ...withMeanTastes(result), seconds }, model);
  return spec.optimalInstruments ? (await import('./re-estimate.js')).continueOptimally(fit, spec) : fit;
}
