// Pieces of the schemas of specs and options. Each message completes a sentence that begins with the key's name.
import * as z from 'zod';
import { InputError } from '../base/errors.js';
import { quote, suggest } from './wording.js';

const MAX_FAULTS_SHOWN = 8;

/** An object that suggests the nearest key for each one it does not know. */
export function closed<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<z.core.util.Writeable<Shape>, z.core.$strict> {
  const unknown = (key: string): string => `has an unknown key ${quote(key)}. ${suggest(key, Object.keys(shape))}`;
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? issue.keys.slice(0, MAX_FAULTS_SHOWN).map(unknown).join(' It ')
        : 'must be an object.',
  });
}

export function wholeNumber(least: number, most: number): z.ZodInt {
  return z.int(`must be a whole number from ${least} to ${most}.`).min(least).max(most);
}

export function numberFrom(least: number, most: number): z.ZodNumber {
  return z.number(`must be a number from ${least} to ${most}.`).min(least).max(most);
}

export function choice<const Options extends readonly string[]>(options: Options): z.ZodType<Options[number]> {
  return z.enum(options, `must be ${options.map(quote).join(' or ')}.`);
}

export function byName<Value>(value: z.ZodType<Value>, example: string): z.ZodType<Record<string, Value>> {
  return z.record(z.string(), value, `must be an object, such as ${example}.`);
}

export const positive = z.number('must be a positive number.').positive();
export const finite = z.number('must be a finite number.');
export const seed = wholeNumber(0, Number.MAX_SAFE_INTEGER);
export const callback = z.custom<unknown>((value) => typeof value === 'function', 'must be a function.');

function describe({ path, message, input, code }: z.core.$ZodIssue, subject: string): string {
  if (path.length === 0) return `${subject} ${message}`;
  const absent = input === undefined && code !== 'unrecognized_keys';
  return `${quote(path.join('.'))} ${absent ? 'is missing. It ' : ''}${message}`;
}

/** Refuses a value of the wrong shape, with all its faults. `subject` names the whole, as in "The spec". */
export function checkShape(schema: z.ZodType, value: unknown, subject: string, file?: string): void {
  // A value is parsed once or twice, so compiling the schema would only cost time.
  const { error } = schema.safeParse(value, { jitless: true, reportInput: true });
  if (!error) return;
  const faults = [...new Set(error.issues.map((issue) => describe(issue, subject)))].slice(0, MAX_FAULTS_SHOWN);
  throw new InputError(faults.map((fault) => (file === undefined ? fault : `${file}: ${fault}`)).join('\n'));
}
