// Checks a function's flat options. Specs, which nest, have a schema instead.
import { InputError } from '../base/errors.js';
import { isRecord } from './table.js';
import { quote, suggest } from './wording.js';

/** A test of an option's value, and what it wants, to follow "must be". */
export type OptionRule = readonly [allows: (value: unknown) => boolean, wanted: string];

export function oneOf(names: readonly string[]): OptionRule {
  return [(value) => names.some((name) => name === value), names.map(quote).join(' or ')];
}

/** Refuses an unknown option, or a value that its rule does not allow. Undefined counts as absent. */
export function checkOptions(owner: string, options: unknown, rules: Readonly<Record<string, OptionRule>>): void {
  if (!isRecord(options)) throw new InputError(`The options of ${owner} must be an object.`);
  for (const [key, value] of Object.entries(options)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, key))
      throw new InputError(`There is no option ${quote(key)} for ${owner}. ${suggest(key, Object.keys(rules))}`);
    const [allows, wanted] = rules[key];
    if (!allows(value)) throw new InputError(`For ${owner}, the option ${quote(key)} must be ${wanted}.`);
  }
}
