import { distance } from 'fastest-levenshtein';
import { InputError } from '../../base/errors.js';
import { checkEach, refuseAlike } from '../../base/faults.js';
import type { DesignColumn } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { foldName } from '../../data/table.js';
import { count, listNames, quote, suggest } from '../../data/wording.js';
import type { ModelSpec } from '../spec.js';
import type { EquationParts } from './equation.js';

/** For each side, the spec's key and the prefix of the columns that it defaults to. */
const SIDES = {
  demand: { key: 'instruments', prefix: 'demand_instruments' },
  supply: { key: 'supplyInstruments', prefix: 'supply_instruments' },
} as const;

function letters(name: string): string {
  return name.toLowerCase().replace(/[^a-z]/g, '');
}

/** By default only `prices` is endogenous, so a price under another name would instrument itself. */
function checkOtherPrices(products: Frame, used: ReadonlySet<string>, warnings: string[]): void {
  const prices = products.resolve('prices');
  const others = [...used].filter((name) => name !== prices && /price|^pric$|^prcies?$/.test(letters(name)));
  if (others.length === 0) return;
  const fault = `${products.table.source}: ${listNames(others)} looks like a price, but only "prices" is endogenous by default.`;
  if (used.has(prices)) warnings.push(`${fault} Set "endogenous" to say which columns are.`);
  else throw new InputError(`${fault} Set "endogenous": [${listNames(others)}], or [] if every term is exogenous.`);
}

/** The endogenous columns that the model's terms use, by the table's names. */
export function endogenousColumns(
  spec: ModelSpec,
  products: Frame,
  terms: readonly DesignColumn[],
  warnings: string[],
): string[] {
  const used = new Set(terms.flatMap(({ uses }) => uses));
  if (!spec.endogenous) checkOtherPrices(products, used, warnings);
  const named = [...new Set((spec.endogenous ?? ['prices']).map((name) => products.resolve(name)))];
  for (const name of named.filter((column) => !used.has(column))) {
    if (!spec.endogenous) {
      warnings.push(
        'No term uses "prices", so every term is treated as exogenous. Set "endogenous" to say otherwise, or to [] to confirm it.',
      );
    } else if (products.has(name)) {
      warnings.push(`The endogenous column ${quote(name)} is in no term of the model.`);
    } else {
      throw new InputError(
        `endogenous: ${products.table.source} has no column ${quote(name)}. ${suggest(name, products.names())}`,
      );
    }
  }
  return named.filter((name) => used.has(name));
}

function defaultInstruments(products: Frame, warnings: string[], side: keyof typeof SIDES): string[] {
  const { key, prefix } = SIDES[side];
  const suffix = (name: string): number => Number(foldName(name).slice(foldName(prefix).length));
  const found = products.names().filter((name) => foldName(name).startsWith(foldName(prefix)));
  if (found.every((name) => !Number.isNaN(suffix(name)))) found.sort((a, b) => suffix(a) - suffix(b));
  const names = [...new Set(found.map((name) => products.resolve(name)))];
  const unused = products.table.columnNames.filter((name) => !names.includes(name));
  const remedy = `Start the name with ${prefix}, or list the instruments under "${key}".`;
  refuseAlike(
    unused.filter(
      (name) => new RegExp(`^${side}(inst|ivs?$)`).test(letters(name)) || distance(letters(name), letters(prefix)) <= 3,
    ),
    'column',
    (name) =>
      `${products.table.source}: column ${quote(name)} looks like an instrument, but would not be used. ${remedy}`,
  );
  const missed = unused.filter((name) => /^(instruments?|instr?|ivs?)$/.test(letters(name)));
  if (missed.length > 0 && side === 'demand') warnings.push(`Not used as instruments: ${listNames(missed)}. ${remedy}`);
  return names;
}

export function excludedInstruments(
  spec: ModelSpec,
  products: Frame,
  endogenous: readonly string[],
  warnings: string[],
  side: keyof typeof SIDES = 'demand',
): string[] {
  const { key } = SIDES[side];
  const names = spec[key]?.map((name) => products.resolve(name)) ?? defaultInstruments(products, warnings, side);
  checkEach(names, (name) => {
    if (!products.has(name)) {
      throw new InputError(
        `${key}: ${products.table.source} has no column ${quote(name)}. ${suggest(name, products.names())}`,
      );
    }
    if (endogenous.includes(name)) {
      throw new InputError(
        `${quote(name)} is endogenous, so it cannot be an instrument. Take it out of "${key}", or set "endogenous" without it.`,
      );
    }
  });
  return names;
}

/** The order condition: at least as many moments as parameters. `further` counts covariance and micro moments. */
export function checkMomentCount(equations: readonly EquationParts[], nonlinear: number, further: number): void {
  const total = (pick: (parts: EquationParts) => readonly unknown[]): number =>
    equations.reduce((sum, parts) => sum + pick(parts).length, 0);
  const [exogenous, excluded, linear] = [
    total((e) => e.exogenous),
    total((e) => e.excluded),
    total((e) => e.regressors),
  ];
  const moments = exogenous + excluded + further;
  const parameters = linear + nonlinear;
  if (parameters === 0)
    throw new InputError('The model has no parameters. Add a term to the linear or the random formula.');
  if (moments >= parameters) return;
  const { prefix } = SIDES.demand;
  throw new InputError(
    `The model has ${count(moments, 'moment')} but ${count(parameters, 'parameter')}, so it is not identified. ` +
      `The moments are ${count(exogenous, 'exogenous regressor')} and ${count(excluded, 'excluded instrument')}` +
      `${further > 0 ? `, and ${further} more` : ''}; the parameters are ${linear} in ` +
      `${equations.map(({ kind }) => kind).join(' and ')} and ${nonlinear} in sigma, pi and rho. Free fewer parameters, or add ` +
      `instruments: name their columns ${prefix}0, ${prefix}1, … or list them under "instruments".`,
  );
}
