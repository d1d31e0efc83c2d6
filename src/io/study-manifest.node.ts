// What a study is, and whether two folders hold the same one. docs/clusters.md records the format.
import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { MAX_SHARDS } from '../base/shard.js';
import { isRecord } from '../data/table.js';
import { digest, type SealedKind } from './sealed-file.node.js';

const record = z.custom<Readonly<Record<string, unknown>>>(isRecord);

/** What every version 1 manifest has. Anything added must be optional: older folders lack it. */
const schema = z.object({
  kind: z.string(),
  version: z.string(),
  tasks: z.int().min(1),
  shards: z.int().min(1).max(MAX_SHARDS),
  settings: record,
  fingerprint: z.string(),
  notes: record,
  /** The arguments of a shard less `--shard`, and the folder to run them in, relative to the study's. */
  command: z.object({ from: z.string(), arguments: z.array(z.string()) }).optional(),
});

export type Manifest = Readonly<z.infer<typeof schema>>;
type Identity = Pick<Manifest, 'kind' | 'version' | 'tasks' | 'shards' | 'settings'>;

export const MANIFEST: SealedKind<Manifest> = { format: 'blp-mpec study', schema };

export function packageVersion(): string {
  // The same path leads there from src/ and from dist/.
  const text = readFileSync(new URL('../../package.json', import.meta.url), 'utf8');
  return (JSON.parse(text) as { version: string }).version;
}

export function fingerprintOf({ kind, version, tasks, shards, settings }: Identity): string {
  const given = Object.keys(settings).filter((key) => settings[key] !== undefined);
  return digest([kind, version, tasks, shards, given.sort().map((key) => [key, settings[key]])]);
}

/** Each way in which two sets of settings differ, such as "seed (1, not 2)". Long values are only named. */
export function settingsApart(found: Identity['settings'], wanted: Identity['settings']): string[] {
  return [...new Set([...Object.keys(found), ...Object.keys(wanted)])]
    .filter((key) => digest(found[key]) !== digest(wanted[key]))
    .map((key) => {
      const [there, here] = [found[key], wanted[key]].map((value) => JSON.stringify(value) ?? 'unset');
      return Math.max(there.length, here.length) <= 40 && there !== here ? `${key} (${there}, not ${here})` : key;
    });
}

/** Each way in which two studies differ, apart from the version that ran them. */
export function studiesApart(found: Identity, wanted: Identity): string[] {
  if (found.kind !== wanted.kind) return [`its kind (${found.kind}, not ${wanted.kind})`];
  const apart = settingsApart(found.settings, wanted.settings);
  if (apart.length === 0 && found.tasks !== wanted.tasks)
    apart.push(`the number of tasks (${found.tasks}, not ${wanted.tasks})`);
  if (found.shards !== wanted.shards) apart.push(`the number of shards (${found.shards}, not ${wanted.shards})`);
  return apart;
}
