// How a sharded estimate's merge finds its spec again.
import { existsSync, realpathSync } from 'node:fs';
import { resolve } from 'node:path';
import { InputError } from '../../base/errors.js';
import type { CollectedStudy } from '../../io/study-folder.node.js';

/** A saved format. */
export interface SpecNotes<Flags> {
  /** Relative to the study's folder. */
  readonly spec: string;
  readonly overrides: Flags;
}

/** Without the keys that are undefined, which would hide the spec's own. */
export function given<Flags extends object>(flags: Flags): Flags {
  return Object.fromEntries(Object.entries(flags).filter(([, value]) => value !== undefined)) as Flags;
}

/** `moved` is where the user says that the spec now is. */
export function locateSpec<Flags>(study: CollectedStudy, moved?: string): { path: string; overrides: Flags } {
  const { spec, overrides } = study.notes as unknown as SpecNotes<Flags>;
  const path = moved ?? resolve(realpathSync(study.folder), spec);
  if (moved !== undefined || existsSync(path)) return { path, overrides };
  throw new InputError(`The merge needs the shards' spec and its data, but ${path} is not there. Name it with --spec.`);
}
