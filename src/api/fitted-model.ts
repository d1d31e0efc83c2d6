import { InputError } from '../base/errors.js';
import { Table, toTable } from '../data/table.js';
import { buildProblem } from '../model/build/problem.js';
import { isIntegrator } from '../model/extensions.js';
import type { Problem } from '../model/problem.js';
import type { EstimationSpec } from '../model/spec.js';

/** The keys of a spec that hold tables. */
const TABLE_KEYS: readonly string[] = [
  'products',
  'agents',
  'agentProducts',
  'consumers',
] satisfies (keyof EstimationSpec)[];
/** They watch a run, and are no part of the model. */
const CALLBACK_KEYS: readonly string[] = ['onIteration', 'onInnerIteration', 'onLog'];

/** Copies arrays and plain objects. Functions and instances of classes are shared. */
function copy(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Float64Array) return value.slice();
  if (
    typeof value !== 'object' ||
    value === null ||
    (Object.getPrototypeOf(value) ?? Object.prototype) !== Object.prototype
  )
    return value;
  return Object.fromEntries(Object.entries(value).map(([key, entry]) => [key, copy(entry)]));
}

/** A quick hash that notices an edit. It is not meant to resist a forgery. */
function checksum({ buffer, byteOffset, length }: Float64Array): number {
  const words = new Int32Array(buffer, byteOffset, 2 * length);
  let hash = 0;
  for (let i = 0; i < words.length; i++) {
    hash = Math.imul(hash ^ words[i], 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  return hash;
}

/** The model behind a fit, as it was when estimated, whatever the caller does to its own objects later. */
export class FittedModel {
  readonly #spec: EstimationSpec;
  /** The caller's Float64Arrays are used in place, to save memory, and so are watched. */
  readonly #borrowed: { readonly place: string; readonly values: Float64Array; readonly sum: number }[] = [];
  #problem: Problem | undefined;

  constructor(spec: EstimationSpec) {
    const entries = Object.entries(spec)
      .filter(([key, value]) => value !== undefined && !CALLBACK_KEYS.includes(key))
      .map(([key, value]) => [key, TABLE_KEYS.includes(key) ? this.#adopt(key, value) : copy(value)]);
    this.#spec = Object.fromEntries(entries) as EstimationSpec;
  }

  /** Without callbacks, and with each table as a `Table`. */
  get spec(): EstimationSpec {
    const changed = this.#borrowed.find(({ values, sum }) => values.length === 0 || checksum(values) !== sum);
    if (!changed) return this.#spec;
    throw new InputError(`${changed.place} has changed since the fit was estimated. Restore it, or estimate again.`);
  }

  /** Built at first use, so that a fit that is only printed holds no second copy of its data. */
  get problem(): Problem {
    return (this.#problem ??= buildProblem(this.spec));
  }

  /** A problem for the estimation itself, kept only if a user's functions made it: they may not answer alike twice. */
  build(): Problem {
    const { interactions, integration, consumerIntegration } = this.#spec;
    const problem = buildProblem(this.#spec);
    if (interactions || [integration, consumerIntegration].some(isIntegrator)) this.#problem = problem;
    return problem;
  }

  #adopt(key: string, input: unknown): Table {
    const table = toTable(input, key);
    if (input instanceof Table || Array.isArray(input)) return table;
    for (const [name, values] of Object.entries(input as object)) {
      if (!(values instanceof Float64Array)) continue;
      this.#borrowed.push({ place: `Column ${JSON.stringify(name)} of ${key}`, values, sum: checksum(values) });
    }
    return table;
  }
}
