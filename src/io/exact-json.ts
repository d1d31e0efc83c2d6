// JSON has no NaN, infinity, −0 or typed array. Each is written as its nearest JSON, and listed so it can be restored.
import { InputError } from '../base/errors.js';
import { quote } from '../data/wording.js';

export const SPECIAL_KINDS = ['NaN', 'Infinity', '-Infinity', '-0', 'Float64Array'] as const;

interface Special {
  readonly at: readonly (string | number)[];
  readonly is: (typeof SPECIAL_KINDS)[number];
}

function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

/** A copy that JSON can hold, and what it differs by. Refuses by name what cannot be stored, such as a function. */
export function toExactJson(root: object): { json: Record<string, unknown>; specials: Special[] } {
  const specials: Special[] = [];
  const at: (string | number)[] = [];
  const child = (value: unknown, key: string | number): unknown => {
    at.push(key);
    const json = convert(value);
    at.pop();
    return json;
  };
  const convert = (value: unknown): unknown => {
    if (typeof value === 'number') {
      if (Number.isFinite(value) && !Object.is(value, -0)) return value;
      specials.push({ at: [...at], is: value === 0 ? '-0' : (String(value) as Special['is']) });
      return value === 0 ? 0 : null;
    }
    if (value === null || ['undefined', 'string', 'boolean'].includes(typeof value)) return value;
    if (Array.isArray(value)) return value.map(child);
    if (value instanceof Float64Array) {
      specials.push({ at: [...at], is: 'Float64Array' });
      return Array.from(value, (entry, i) => (Number.isNaN(entry) ? null : child(entry, i)));
    }
    if (typeof value === 'object' && isPlainObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, child(entry, key)]));
    }
    const what = typeof value === 'function' ? 'a function' : 'not plain data';
    throw new InputError(
      `The fit cannot be saved: ${quote(at.join('.'))} is ${what}, which a file cannot hold. ` +
        'State it as data, or keep the estimates alone with JSON.stringify(fit).',
    );
  };
  return { json: convert(root) as Record<string, unknown>, specials };
}

function holds(parent: unknown, key: string | number): parent is Record<string | number, unknown> {
  return typeof parent === 'object' && parent !== null && Object.hasOwn(parent, key);
}

/** Puts one special value back, in place. False if there is no such place. */
export function restoreSpecial(root: object, { at, is }: Special): boolean {
  const parent = at.slice(0, -1).reduce<unknown>((value, key) => (holds(value, key) ? value[key] : undefined), root);
  const key = at[at.length - 1];
  if (!holds(parent, key)) return false;
  const value = parent[key];
  if (is !== 'Float64Array') {
    if (value !== null && typeof value !== 'number') return false;
    parent[key] = Number(is);
    return true;
  }
  if (!Array.isArray(value) || value.some((entry) => entry !== null && typeof entry !== 'number')) return false;
  parent[key] = Float64Array.from(value as (number | null)[], (entry) => entry ?? NaN);
  return true;
}
