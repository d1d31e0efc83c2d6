// `blp estimate --shard`, and its merge. A shard saves each start as it ends, so Ctrl-C may simply end it.
import { fitTarget } from '../../api/fit-file.node.js';
import { searchesOf } from '../../api/searched-study.node.js';
import { searchShard } from '../../api/sharded-estimate.node.js';
import type { Progress } from '../../estimation/result.js';
import { readSpec } from '../../io/read-spec.node.js';
import { pathFrom, type CollectedStudy } from '../../io/study-folder.node.js';
import { printable } from '../../report/format.js';
import { progressLine } from '../../report/progress.js';
import { given, locateSpec, type SpecNotes } from '../cluster/spec-notes.js';
import { shardDone, type ShardRun } from '../shard-flags.js';
import type { Flags } from './job.js';
import { superviseEstimate } from './supervise.js';

const say = (line: string): void => console.error(line);

export async function runEstimateShard(path: string, flags: Flags, run: ShardRun): Promise<void> {
  const { method, formulation, solver, starts, seed, threads, out, solverLog } = flags;
  const overrides = given({ method, formulation, solver, starts, seed });
  const spec = { ...(await readSpec(path)), ...overrides, ...given({ threads }) };
  if (spec.optimalInstruments)
    say(
      'warning: The estimation with optimal instruments needs the first one whole, so the merge runs all its starts.',
    );
  const onIteration = (progress: Progress): void => say(progressLine(progress, spec.starts));
  const notes: SpecNotes<Flags> = { spec: pathFrom(run.folder, path), overrides };
  await searchShard({ ...spec, onIteration, onLog: solverLog ? say : undefined }, { ...run, notes });
  // Only now, since the fit may be bound for the study's own folder.
  if (out !== undefined) await fitTarget(out, spec, [path]);
  say(printable(shardDone(run)));
}

export async function mergeEstimate(
  study: CollectedStudy,
  { spec, ...flags }: Pick<Flags, 'json' | 'out' | 'threads'> & { readonly spec?: string },
): Promise<void> {
  const { path, overrides } = locateSpec<Flags>(study, spec);
  const merged = { study: searchesOf(study), files: study.files };
  process.exitCode = await superviseEstimate({ path, flags: { ...overrides, ...flags }, merged });
}
