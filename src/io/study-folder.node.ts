// A study's folder: a manifest, and a file for each finished task. No file is ever changed, so shards need no locks.
import { existsSync, mkdirSync, readdirSync, realpathSync } from 'node:fs';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { ownerOf, tasksOf, WHOLE, type Shard } from '../base/shard.js';
import { listNames } from '../data/wording.js';
import { readSealed, writeSealed } from './sealed-file.node.js';
import { fingerprintOf, MANIFEST, packageVersion, studiesApart, type Manifest } from './study-manifest.node.js';

const MANIFEST_NAME = 'study.json';
const OUR_NAMES = /^(study|task-\d+)\.json$/;
const PIECE = {
  format: 'blp-mpec study piece',
  schema: z.object({ study: z.string(), task: z.int(), result: z.unknown() }),
};

export interface StudyPlan {
  /** Chooses the function that merges it. */
  readonly kind: string;
  /** They are numbered from 0. */
  readonly tasks: number;
  /** Plain data: all that decides the numbers, with the solver's name and the data's hashes. No threads or paths. */
  readonly settings: object;
  /** The whole study by default. */
  readonly shard?: Shard;
  /** Plain data for the merge, outside the fingerprint. Those of the run that made the folder are kept. */
  readonly notes?: object;
  /** The arguments of `blp`, less `--shard`, so that the merge can say how to run a missing shard. */
  readonly command?: readonly string[];
}

/** One shard's side of a study. */
export interface OpenStudy<Result> {
  /** Its tasks that an earlier run finished, and the others, both in order. */
  readonly finished: readonly number[];
  readonly pending: readonly number[];
  read(task: number): Result;
  /** On the disk when it returns. The result is plain data, and comes back exactly. */
  save(task: number, result: Result): void;
}

/** The merge's side of a study. */
export interface CollectedStudy extends Manifest {
  /** The first of the folders, to which the manifest's paths are relative. */
  readonly folder: string;
  /** The tasks that none of the folders holds, in order. */
  readonly missing: readonly number[];
  /** The paths of all its files. */
  readonly files: readonly string[];
  read(task: number): unknown;
}

const pieceName = (task: number): string => `task-${String(task + 1).padStart(6, '0')}.json`;

/** Leaves out hidden files, among them our temporaries. */
function namesIn(folder: string, create = false): Set<string> {
  try {
    if (create) mkdirSync(folder, { recursive: true });
    return new Set(readdirSync(folder).filter((name) => !name.startsWith('.')));
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    const why = { ENOENT: 'there is no such folder', EEXIST: 'it is a file', ENOTDIR: 'it is not a folder' }[code];
    throw new InputError(`Cannot use ${folder || '""'} as a study's folder: ${why ?? message}. Check the path.`);
  }
}

/** With the links followed in as much of the path as exists. */
function realPath(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realPath(dirname(path)), basename(path));
}

/** A path as a manifest holds it: relative to the study's real folder, so that the two can move together. */
export function pathFrom(folder: string, path: string): string {
  // The file itself may be a link, and a spec's tables are then found beside the link.
  const file = join(realPath(dirname(resolve(path))), basename(resolve(path)));
  return relative(realPath(resolve(folder)), file)
    .split(sep)
    .join('/');
}

function readManifest(folder: string): Manifest {
  return readSealed(join(folder, MANIFEST_NAME), MANIFEST, 'Copy it again, or name another folder.');
}

function readPiece(folder: string, { fingerprint, shards }: Manifest, task: number): unknown {
  const path = join(folder, pieceName(task));
  const rerun = shards > 1 ? `shard ${ownerOf(task, shards)}/${shards}` : 'the study';
  const remedy = `Move it away, and run ${rerun} again.`;
  const piece = readSealed(path, PIECE, remedy);
  if (piece.study !== fingerprint) throw new InputError(`${path} belongs to another study. ${remedy}`);
  if (piece.task !== task) throw new InputError(`${path} holds task ${piece.task + 1}: it was renamed. ${remedy}`);
  return piece.result;
}

/** The folder's manifest, which is `wanted` unless another run came first. */
function claim(folder: string, wanted: Manifest, command: StudyPlan['command']): Manifest {
  const names = namesIn(folder, true);
  // A listing made while other shards begin may show their pieces and miss their manifest.
  if (names.has(MANIFEST_NAME) || (names.size > 0 && namesIn(folder).has(MANIFEST_NAME))) return readManifest(folder);
  if (names.size > 0) {
    throw new InputError(
      `${folder} holds other files (${listNames([...names], 3)}) and no ${MANIFEST_NAME}. Name a new or empty folder.`,
    );
  }
  const from = pathFrom(folder, '.');
  writeSealed(join(folder, MANIFEST_NAME), MANIFEST, { ...wanted, command: command && { from, arguments: command } });
  return readManifest(folder);
}

/** Makes the folder, or resumes the same study in it. Any number of shards may do so at once. */
export function openStudy<Result>(folder: string, plan: StudyPlan): OpenStudy<Result> {
  const { kind, tasks, shard = WHOLE } = plan;
  const identity = { kind, version: packageVersion(), tasks, shards: shard.count, settings: { ...plan.settings } };
  const wanted = { ...identity, fingerprint: fingerprintOf(identity), notes: { ...plan.notes } };
  const manifest = claim(folder, wanted, plan.command);
  const apart = studiesApart(manifest, wanted);
  if (apart.length > 0) {
    throw new InputError(
      `${folder} holds another study, which differs in ${apart.join(', ')}. Name another folder, or run it as before.`,
    );
  }
  const names = namesIn(folder);
  const own = tasksOf(shard, tasks);
  const [finished, pending] = [true, false].map((done) => own.filter((task) => names.has(pieceName(task)) === done));
  if (manifest.version !== wanted.version && pending.length > 0) {
    throw new InputError(
      `${folder} was begun by blp-mpec ${manifest.version}, and this is ${wanted.version}, whose numbers may differ. ` +
        'Finish it with that version, or name another folder.',
    );
  }
  const read = (task: number): Result => readPiece(folder, manifest, task) as Result;
  // A damaged piece is better found now than at the merge.
  for (const task of finished) read(task);
  const save = (task: number, result: Result): void =>
    writeSealed(join(folder, pieceName(task)), PIECE, { study: manifest.fingerprint, task, result });
  return { finished, pending, read, save };
}

/** One study from one or more folders. Where several hold a task, the first is read. */
export function collectStudy(folders: readonly string[]): CollectedStudy {
  const parts = folders.map((folder) => {
    const names = namesIn(folder);
    if (names.has(MANIFEST_NAME)) return { folder, names, manifest: readManifest(folder) };
    throw new InputError(
      `${folder} holds no study: it has no ${MANIFEST_NAME}. Name the folder that the shards wrote.`,
    );
  });
  const [{ folder, manifest }] = parts;
  for (const other of parts.filter((part) => part.manifest.fingerprint !== manifest.fingerprint)) {
    const apart = studiesApart(other.manifest, manifest);
    if (apart.length === 0) apart.push(`the version of blp-mpec (${other.manifest.version}, not ${manifest.version})`);
    throw new InputError(
      `${other.folder} holds another study than ${folder}: it differs in ${apart.join(', ')}. Leave one of them out.`,
    );
  }
  const holder = (task: number): string | undefined => parts.find(({ names }) => names.has(pieceName(task)))?.folder;
  const missing = tasksOf(WHOLE, manifest.tasks).filter((task) => holder(task) === undefined);
  const files = parts.flatMap((part) =>
    [...part.names].filter((name) => OUR_NAMES.test(name)).map((name) => join(part.folder, name)),
  );
  return { ...manifest, folder, missing, files, read: (task) => readPiece(holder(task) ?? folder, manifest, task) };
}
