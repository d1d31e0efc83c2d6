// The work of `blp dynamic`, whole or in shards.
import { estimateDynamic, type DynamicFit, type DynamicSpec } from '../api/dynamic.js';
import { finishDynamicStudy, searchDynamicShard } from '../api/sharded-dynamic.node.js';
import { readDynamicSpec } from '../io/read-spec.node.js';
import { pathFrom, type CollectedStudy } from '../io/study-folder.node.js';
import { printable } from '../report/format.js';
import { progressLine } from '../report/progress.js';
import { given, locateSpec, type SpecNotes } from './cluster/spec-notes.js';
import { EXIT } from './exit.js';
import { shardDone, type ShardRun } from './shard-flags.js';

type Overrides = Pick<DynamicSpec, 'method' | 'solver' | 'starts' | 'seed'>;

export interface DynamicFlags extends Overrides {
  readonly threads?: number;
  readonly json?: boolean;
}

function printFit(fit: DynamicFit, json = false): void {
  console.log(json ? JSON.stringify(fit, undefined, 2) : fit.summary());
  if (fit.converged) return;
  console.error(`Not converged: ${fit.status}.`);
  process.exitCode = EXIT.notConverged;
}

export async function runDynamic(path: string, flags: DynamicFlags, part?: ShardRun): Promise<void> {
  const { method, solver, starts, seed, threads, json } = flags;
  const overrides = given<Overrides>({ method, solver, starts, seed });
  const read = { ...(await readDynamicSpec(path)), ...overrides, ...given({ threads }) };
  const spec: DynamicSpec = { ...read, onIteration: (now) => console.error(progressLine(now, read.starts)) };
  if (!part) return printFit(await estimateDynamic(spec), json);
  const notes: SpecNotes<Overrides> = { spec: pathFrom(part.folder, path), overrides };
  await searchDynamicShard(spec, { ...part, notes });
  console.error(printable(shardDone(part)));
}

export async function mergeDynamic(study: CollectedStudy, flags: { json?: boolean; spec?: string }): Promise<void> {
  const { path, overrides } = locateSpec<Overrides>(study, flags.spec);
  printFit(await finishDynamicStudy({ ...(await readDynamicSpec(path)), ...overrides }, study), flags.json);
}
