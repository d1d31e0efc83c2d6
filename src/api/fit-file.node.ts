// The saved format, which docs/saved-fits.md records. Fields of the result and keys of the spec pass through unnamed.
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { isRecord, Table } from '../data/table.js';
import { quote } from '../data/wording.js';
import type { EstimationResult } from '../estimation/result.js';
import { restoreSpecial, SPECIAL_KINDS, toExactJson } from '../io/exact-json.js';
import { originOf } from '../io/origin.node.js';
import { loadTable, savedTable, saveTable } from '../io/saved-table.node.js';
import { writableTarget, writeAtomically } from '../io/write-atomically.node.js';
import { checkSpec } from '../model/spec-schema.js';
import { FORMAT_VERSION } from '../report/json.js';
import { isStatus } from '../report/summary.js';
import { partsOf, toFit, type Fit } from './fit.js';
import { FittedModel } from './fitted-model.js';

const FORMAT = 'blp-mpec fit';
/** Below the longest string that V8 can hold. */
const MAX_BYTES = 500_000_000;

const envelope = z.object({
  formatVersion: z.int().min(1),
  spec: z.looseObject({}),
  tables: z.record(z.string(), savedTable),
  specials: z.array(z.object({ at: z.array(z.union([z.string(), z.int()])).min(1), is: z.enum(SPECIAL_KINDS) })),
});

const number = z.custom<number>((value) => typeof value === 'number');
const names = z.array(z.string());
const labelled = z.record(z.string(), number);
const parameters = { beta: labelled, sigma: labelled, pi: labelled };

/** What every version 1 file has. Do not add to it: older files lack the newer fields. */
const firstFields = z.object({
  converged: z.boolean(),
  status: z.custom(isStatus),
  objective: number,
  ...parameters,
  standardErrors: z.object(parameters),
  covariance: z.object({ labels: names, matrix: z.array(z.array(number)) }),
  checks: z.object({ shareResidual: number, reducedGradient: number, parametersOnBounds: names }),
  steps: z.array(z.object({})),
  starts: number,
  optima: z.array(z.object({ objective: number, count: number })),
  warnings: names,
  iterations: number,
  seconds: number,
  sizes: z.object({ rows: number, markets: number, moments: number }),
  instruments: names,
  endogenous: names,
  delta: z.instanceof(Float64Array),
  xi: z.instanceof(Float64Array),
});

function tablesOf(spec: object): [string, Table][] {
  return Object.entries(spec).filter((entry): entry is [string, Table] => entry[1] instanceof Table);
}

/** The real path at which a fit of this spec would be saved. Refuses one that cannot be written, or is an input. */
export function fitTarget(path: string, spec: object, otherInputs: readonly string[] = []): Promise<string> {
  if (typeof path !== 'string') throw new InputError('saveFit takes a fit, and then the path of a file as a string.');
  return writableTarget(path, [...otherInputs, ...tablesOf(spec).flatMap(([, table]) => originOf(table)?.path ?? [])]);
}

/** A field a line, so that the top of the file can be read. */
function layOut(fields: object): string {
  const lines = Object.entries(fields)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${JSON.stringify(value)}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}

export async function writeFit(fit: Fit, path: string): Promise<void> {
  const { result, model } = partsOf(fit);
  const { spec } = model;
  const settings = Object.fromEntries(Object.entries(spec).filter(([, value]) => !(value instanceof Table)));
  const { json, specials } = toExactJson({ ...result, spec: settings });
  const target = await fitTarget(path, spec);
  const tooLarge = new InputError(
    `${path} would pass the limit of 500 MB. Read large tables from files, which a fit points to and does not embed.`,
  );
  let text: string;
  try {
    const tables: Record<string, unknown> = {};
    for (const [key, table] of tablesOf(spec)) tables[key] = await saveTable(table, dirname(target));
    text = layOut({ format: FORMAT, formatVersion: FORMAT_VERSION, ...json, specials, tables });
  } catch (error) {
    throw error instanceof RangeError || (error as NodeJS.ErrnoException).code === 'ERR_STRING_TOO_LONG'
      ? tooLarge
      : error;
  }
  if (Buffer.byteLength(text) > MAX_BYTES) throw tooLarge;
  await writeAtomically(target, text);
}

function notAFit(path: string, why: string): InputError {
  return new InputError(`${path} is not a saved fit: ${why}. Save one with blp estimate --out, or with saveFit.`);
}

/** The fields of a file with our label and a version that we can read. */
export async function readFitFields(path: string): Promise<Record<string, unknown>> {
  const text = await readFile(path, 'utf8').catch(({ code, message }: NodeJS.ErrnoException) => {
    throw new InputError(
      `Cannot read ${path}: ${code === 'ENOENT' ? 'there is no such file' : message}. Check the path.`,
    );
  });
  let fields: unknown;
  try {
    fields = JSON.parse(text.trimStart());
  } catch {
    const [start, label] = [text.slice(0, 200).replace(/\s/g, ''), `{"format":"${FORMAT}"`.replace(/\s/g, '')];
    if (!start.startsWith(label) && !label.startsWith(start)) throw notAFit(path, 'it is not valid JSON');
    throw new InputError(`${path} is truncated or damaged: it is not complete JSON. Copy it again, or estimate again.`);
  }
  if (!isRecord(fields) || fields.format !== FORMAT) {
    const printed = isRecord(fields) && 'formatVersion' in fields && 'beta' in fields;
    throw notAFit(
      path,
      printed ? 'it holds estimates, as --json prints them, but no model' : `it has no label "format": "${FORMAT}"`,
    );
  }
  if (typeof fields.formatVersion === 'number' && fields.formatVersion > FORMAT_VERSION) {
    throw new InputError(
      `${path} has format version ${fields.formatVersion}, which is newer than this blp-mpec reads ` +
        `(up to ${FORMAT_VERSION}). Upgrade blp-mpec.`,
    );
  }
  return fields;
}

export async function readFit(path: string): Promise<Fit> {
  if (typeof path !== 'string') throw new InputError('loadFit takes the path of a saved fit, as a string.');
  const fields = await readFitFields(path);
  const damaged = (at: readonly PropertyKey[]): InputError =>
    new InputError(`${path} is damaged: ${quote(at.join('.'))} is missing or wrong. Restore it, or estimate again.`);
  const checked = <Value>(schema: z.ZodType<Value>): Value => {
    const { data, error } = schema.safeParse(fields, { jitless: true });
    if (error) throw damaged(error.issues[0].path);
    return data;
  };
  const { specials, tables } = checked(envelope);
  for (const special of specials) if (!restoreSpecial(fields, special)) throw damaged(special.at);
  const { delta, xi, converged, status } = checked(firstFields);
  if (converged !== (status === 'optimal')) throw damaged(['converged']);

  const spec: unknown = { ...(fields.spec as object) };
  for (const [key, saved] of Object.entries(tables))
    Object.assign(spec as object, { [key]: await loadTable(saved, key, path) });
  checkSpec(spec, path);
  const rows = spec.products instanceof Table ? spec.products.rowCount : NaN;
  if (delta.length !== rows || xi.length !== rows) throw damaged([delta.length === rows ? 'xi' : 'delta']);
  const result = Object.entries(fields).filter(([key]) => key !== 'format' && !Object.hasOwn(envelope.shape, key));
  return toFit(Object.fromEntries(result) as unknown as EstimationResult, new FittedModel(spec));
}
