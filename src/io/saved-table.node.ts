// A table in a saved fit: a pointer to its file, or the table itself where no file holds it.
import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import type { Column } from '../data/column.js';
import { Table } from '../data/table.js';
import { hashFile, originOf } from './origin.node.js';
import { readTable } from './read-table.node.js';

const savedColumn = z.object({
  name: z.string(),
  values: z.union([z.string(), z.object({ refused: z.string() })]),
  labels: z.object({ levels: z.array(z.string()), codes: z.string() }).optional(),
  strays: z.array(z.tuple([z.int(), z.string()])).optional(),
});
const linked = z.object({ path: z.string(), sha256: z.string(), options: z.looseObject({}).optional() });
const embedded = z.object({ source: z.string(), rowCount: z.int().min(0), columns: z.array(savedColumn) });
export const savedTable = z.union([linked, embedded]);
type SavedTable = z.infer<typeof savedTable>;
type SavedColumn = z.infer<typeof savedColumn>;

function toBase64({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  return Buffer.from(buffer, byteOffset, byteLength).toString('base64');
}

/** A column whose decimal mark is in doubt is refused only when it is used as numbers, and so it is after loading. */
function embedValues(column: Column): SavedColumn['values'] {
  try {
    return toBase64(column.values);
  } catch (error) {
    if (error instanceof InputError) return { refused: error.message };
    throw error;
  }
}

function embed(name: string, column: Column): SavedColumn {
  const { labels, strays } = column;
  return {
    name,
    values: embedValues(column),
    labels: labels && { levels: [...labels.levels], codes: toBase64(labels.codes) },
    strays: strays && [...strays],
  };
}

/** By the links that the user named or with them followed, whichever climbs less and so survives more moves. */
async function pathFrom(folder: string, file: string): Promise<string> {
  const real = join(await realpath(dirname(file)).catch(() => dirname(file)), basename(file));
  const shortest = [relative(folder, file), relative(folder, real)].sort((a, b) => climbs(a) - climbs(b))[0];
  return shortest.split(sep).join('/');
}

function climbs(path: string): number {
  return path.split(sep).filter((part) => part === '..').length;
}

/** `folder` is the fit's, with links followed. */
export async function saveTable(table: Table, folder: string): Promise<SavedTable> {
  const origin = originOf(table);
  if (origin)
    return {
      path: await pathFrom(folder, origin.path),
      sha256: origin.sha256,
      options: origin.options && { ...origin.options },
    };
  const columns = table.columnNames.map((name) => embed(name, table.stored(name)));
  return { source: basename(table.source), rowCount: table.rowCount, columns };
}

function unpack({ source, rowCount, columns }: z.infer<typeof embedded>, damaged: Error): Table {
  const bytes = (text: string, width: number): ArrayBuffer => {
    const { buffer } = new Uint8Array(Buffer.from(text, 'base64'));
    if (buffer.byteLength !== width * rowCount) throw damaged;
    return buffer;
  };
  const column = ({ values, labels, strays }: SavedColumn): Column => {
    const spelled = labels && { levels: labels.levels, codes: new Int32Array(bytes(labels.codes, 4)) };
    if (spelled?.codes.some((code) => code < 0 || code >= spelled.levels.length)) throw damaged;
    if (typeof values !== 'string') {
      return {
        labels: spelled,
        get values(): never {
          throw new InputError(values.refused);
        },
      };
    }
    return { values: new Float64Array(bytes(values, 8)), labels: spelled, strays: strays && new Map(strays) };
  };
  return new Table(source, rowCount, new Map(columns.map((saved) => [saved.name, column(saved)])));
}

/** The table as it was estimated on, or an error. */
export async function loadTable(saved: SavedTable, key: string, fitPath: string): Promise<Table> {
  if ('columns' in saved) {
    return unpack(saved, new InputError(`${fitPath} is damaged: its ${key} are not whole. Estimate again.`));
  }
  const path = resolve(dirname(await realpath(fitPath)), saved.path);
  const isFile = await stat(path).then(
    (found) => found.isFile(),
    () => false,
  );
  if (!isFile) {
    throw new InputError(
      `${fitPath} needs its ${key} at ${path}, but there is no such file. Put the data back, ` +
        `or edit tables.${key}.path in the fit: it is relative to the fit's folder.`,
    );
  }
  const changed = new InputError(
    `${path} has changed since ${fitPath} was estimated: its SHA-256 differs. Restore the file, or estimate again.`,
  );
  const table = await readTable(path, saved.options).catch(async (error: unknown) => {
    throw (await hashFile(path).catch(() => saved.sha256)) === saved.sha256 ? error : changed;
  });
  if (originOf(table)?.sha256 !== saved.sha256) throw changed;
  return table;
}
