// `blp estimate --shard`, and its merge. A shard saves each start as it ends, so Ctrl-C may simply end it.
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { fitTarget } from '../../api/fit-file.node.js';
import { searchesOf, searchShard } from '../../api/sharded-estimate.node.js';
import { InputError } from '../../base/errors.js';
import type { Progress } from '../../estimation/result.js';
import { readSpec } from '../../io/read-spec.node.js';
import { pathFrom, type CollectedStudy } from '../../io/study-folder.node.js';
import { printable } from '../../report/format.js';
import { progressLine } from '../../report/progress.js';
import { shardDone, type ShardRun } from '../shard-flags.js';
import type { Flags } from './job.js';
import { superviseEstimate } from './supervise.js';

/** A saved format: how the merge finds the spec again. */
interface Notes {
  /** Relative to the study's folder. */
  readonly spec: string;
  readonly overrides: Flags;
}

const say = (line: string): void => console.error(line);

export async function runEstimateShard(path: string, flags: Flags, run: ShardRun): Promise<void> {
  const { method, formulation, solver, starts, seed, threads, out, solverLog } = flags;
  const given = (keys: Flags): Flags =>
    Object.fromEntries(Object.entries(keys).filter(([, value]) => value !== undefined));
  const overrides = given({ method, formulation, solver, starts, seed });
  const spec = { ...(await readSpec(path)), ...overrides, ...given({ threads }) };
  if (spec.optimalInstruments)
    say(
      'warning: The estimation with optimal instruments needs the first one whole, so the merge runs all its starts.',
    );
  const onIteration = (progress: Progress): void => say(progressLine(progress, spec.starts));
  const notes: Notes = { spec: pathFrom(run.folder, path), overrides };
  await searchShard({ ...spec, onIteration, onLog: solverLog ? say : undefined }, { ...run, notes });
  // Only now, since the fit may be bound for the study's own folder.
  if (out !== undefined) await fitTarget(out, spec, [path]);
  say(printable(shardDone(run)));
}

export async function mergeEstimate(
  study: CollectedStudy,
  { spec, ...flags }: Pick<Flags, 'json' | 'out' | 'threads'> & { readonly spec?: string },
): Promise<void> {
  const notes = study.notes as unknown as Notes;
  const path = spec ?? resolve(realpathSync(study.folder), notes.spec);
  if (spec === undefined && !existsSync(path))
    throw new InputError(
      `The merge needs the shards' spec and its data, but ${path} is not there. Name it with --spec.`,
    );
  const merged = { study: searchesOf(study), files: study.files };
  process.exitCode = await superviseEstimate({ path, flags: { ...notes.overrides, ...flags }, merged });
}
