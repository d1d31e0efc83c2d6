import { InputError } from '../base/errors.js';
import { quote, suggest } from '../data/wording.js';

/**
 * The defaults, with those that the user named in their place. The masses that were not named share what the others
 * leave. `key` is where the user wrote them.
 */
export function withNamedValues(
  names: readonly string[],
  defaults: Float64Array,
  given: Readonly<Record<string, number>>,
  key: string,
): Float64Array {
  const values = defaults.slice();
  for (const [name, value] of Object.entries(given)) {
    if (!names.includes(name))
      throw new InputError(`${key}: there is no parameter ${quote(name)}. ${suggest(name, names)}`);
    if (value <= 0 && /^(a|c|mass\[.*)$/.test(name)) throw new InputError(`${key}: ${name} must be above 0.`);
    values[names.indexOf(name)] = value;
  }
  const masses = [...names.keys()].filter((at) => names[at].startsWith('mass['));
  const others = masses.filter((at) => !Object.hasOwn(given, names[at]));
  if (others.length === masses.length) return values;
  const left = masses.reduce((rest, at) => (others.includes(at) ? rest : rest - values[at]), 1);
  if (others.length > 0 ? left <= 0 : Math.abs(left) > 1e-6)
    throw new InputError(`${key}: the masses must sum to 1, and each be above 0.`);
  for (const at of others) values[at] = left / others.length;
  return values;
}
