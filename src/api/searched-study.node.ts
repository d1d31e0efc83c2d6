// What the sharded estimates, static and dynamic, share. A task is one start's search.
import { InputError } from '../base/errors.js';
import { tasksOf, WHOLE } from '../base/shard.js';
import type { StartResult } from '../estimation/start-tasks.js';
import type { CollectedStudy, OpenStudy, StudyPlan } from '../io/study-folder.node.js';
import { settingsApart } from '../io/study-manifest.node.js';
import { chooseSolver } from '../solvers/choose.js';
import type { SolverName } from '../solvers/solution.js';

/** A saved format, in which later releases must still read these fields. */
export interface Piece extends StartResult {
  /** Since the shard's previous piece, so that a shard's pieces add up to its time. */
  readonly seconds: number;
}

export type ShardPlan = Pick<StudyPlan, 'shard' | 'notes' | 'command'> & { readonly folder: string };

/** A complete study as plain data, which can go to another thread. */
export interface SearchedStudy extends Pick<CollectedStudy, 'folder' | 'settings'> {
  readonly pieces: readonly Piece[];
}

export function requireSeveralStarts(starts = 1): void {
  if (starts === 1) throw new InputError('One start cannot be split. Add --starts with a number above 1.');
}

/** Gives the function that saves a start's search. The shard began at `began`. */
export function keeper(study: OpenStudy<Piece>, began: number): (start: number, result: StartResult) => void {
  let last = began;
  return (start, result) => {
    const now = performance.now();
    study.save(start, { ...result, seconds: (now - last) / 1000 });
    last = now;
  };
}

export function searchesOf(study: CollectedStudy): SearchedStudy {
  const { folder, settings, tasks } = study;
  return { folder, settings, pieces: tasksOf(WHOLE, tasks).map((task) => study.read(task) as Piece) };
}

/** Where the spec leaves the solver open, this machine's default may not be the one that the shards had. */
export async function withSolverOf<Spec extends { solver?: SolverName }>(
  { settings }: SearchedStudy,
  spec: Spec,
): Promise<Spec> {
  const { solver } = settings;
  return spec.solver !== undefined || (await chooseSolver()).name === solver ? spec : { ...spec, solver };
}

export function requireSameSpec({ folder, settings }: SearchedStudy, identity: Record<string, unknown>): void {
  const apart = settingsApart(identity, settings);
  if (apart.length === 0) return;
  throw new InputError(
    `The spec is not the one that the shards in ${folder} ran: it differs in ${apart.join(', ')}. ` +
      'Restore the spec and its data, or name a copy with --spec.',
  );
}

/** Those of the shards, and of the merge since it `began`. */
export function totalSeconds({ pieces }: SearchedStudy, began: number): number {
  return pieces.reduce((sum, piece) => sum + piece.seconds, (performance.now() - began) / 1000);
}
