// A JSON file that we write once and read back: labelled, versioned, exact in its numbers, and with a checksum.
// Synchronous, so that a piece is on the disk before a thread that never yields begins the next.
import { createHash, randomBytes } from 'node:crypto';
import { closeSync, fsyncSync, linkSync, openSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { isRecord } from '../data/table.js';
import { restoreSpecial, SPECIAL_KINDS, toExactJson } from './exact-json.js';

const FORMAT_VERSION = 1;

const envelope = z.object({
  formatVersion: z.int().min(1),
  sha256: z.string(),
  content: z.custom<Record<string, unknown>>(isRecord),
  specials: z.array(z.object({ at: z.array(z.union([z.string(), z.int()])).min(1), is: z.enum(SPECIAL_KINDS) })),
});

export interface SealedKind<Content> {
  readonly format: string;
  readonly schema: z.ZodType<Content>;
}

function sha256Of(json: unknown): string {
  return createHash('sha256').update(JSON.stringify(json)).digest('hex');
}

/** A hash of plain data, which tells apart all numbers and every order of keys. */
export function digest(value: unknown): string {
  return sha256Of(toExactJson({ value }));
}

/** Of two writers at once, the first wins. A link is exclusive even over NFS; without links, the last one wins. */
function publish(temporary: string, path: string): void {
  try {
    linkSync(temporary, path);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') renameSync(temporary, path);
  }
}

/** Makes the file appear whole or not at all. One that is there already is kept. */
export function writeSealed(path: string, { format }: SealedKind<unknown>, value: object): void {
  const { json: content, specials } = toExactJson(value);
  const sha256 = sha256Of([content, specials]);
  const text = `${JSON.stringify({ format, formatVersion: FORMAT_VERSION, sha256, content, specials })}\n`;
  const temporary = join(dirname(path), `.blp-${randomBytes(8).toString('hex')}.tmp`);
  try {
    const file = openSync(temporary, 'wx');
    try {
      writeFileSync(file, text);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    publish(temporary, path);
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${(error as Error).message}. Put that right, and run it again.`);
  } finally {
    rmSync(temporary, { force: true });
  }
}

function readFields(path: string): unknown {
  try {
    return JSON.parse(readFileSync(path, 'utf8').trimStart());
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw new InputError(`Cannot read ${path}: ${(error as Error).message}.`);
  }
}

/** Refuses another kind of file, a newer format, and any change to the content. `remedy` is a sentence for the user. */
export function readSealed<Content>(path: string, { format, schema }: SealedKind<Content>, remedy: string): Content {
  const damaged = (why: string): InputError => new InputError(`${path} is damaged, or not ours: ${why}. ${remedy}`);
  const fields = readFields(path);
  if (fields === undefined) throw damaged('it is not complete JSON in UTF-8');
  if (!isRecord(fields) || fields.format !== format) throw damaged(`it has no label "format": "${format}"`);
  if (typeof fields.formatVersion === 'number' && fields.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      `${path} has format version ${fields.formatVersion}, which is newer than this blp-mpec reads ` +
        `(up to ${FORMAT_VERSION}). Upgrade blp-mpec.`,
    );
  }
  const { data: sealed } = envelope.safeParse(fields, { jitless: true });
  if (!sealed || sealed.sha256 !== sha256Of([sealed.content, sealed.specials]))
    throw damaged('its content does not match its checksum');
  const restored = sealed.specials.every((special) => restoreSpecial(sealed.content, special));
  const { data } = schema.safeParse(sealed.content, { jitless: true });
  if (!restored || !data) throw damaged('a field is missing or wrong');
  return data;
}
