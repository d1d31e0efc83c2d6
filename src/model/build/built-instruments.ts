import { InputError } from '../../base/errors.js';
import { buildDesign } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { count, listNames, quote } from '../../data/wording.js';
import { absorb, type Effect } from '../absorb.js';
import type { InstrumentBuilder, ModelSpec } from '../spec.js';
import { buildEffects } from './effects.js';
import { ROUNDING, type EquationParts } from './equation.js';
import { groupRows } from './groups.js';
import { norm, orthonormalise } from './orthonormal.js';
import { localTerms, quadraticTerms, rivalryColumns, sumTerms, type NamedColumn } from './rivalry.js';
import { requireRoles } from './roles.js';

const MAX_BUILT = 500;

type Key = 'builtInstruments' | 'builtSupplyInstruments';

function checkWidth(width: number, key: Key): void {
  if (width <= MAX_BUILT) return;
  throw new InputError(
    `${key} gives ${width} columns or more, and the limit is ${MAX_BUILT}. Use fewer characteristics.`,
  );
}

function givenColumns(columns: Readonly<Record<string, readonly number[]>>, key: Key, rows: number): NamedColumn[] {
  return Object.entries(columns).map(([name, values]) => {
    if (values.length === rows) return [name, Float64Array.from(values)];
    throw new InputError(
      `${key}: ${quote(name)} has ${count(values.length, 'value')}, but there are ${count(rows, 'product row')}. Give one for each.`,
    );
  });
}

/** One builder's columns. */
export function buildColumns(
  builder: InstrumentBuilder,
  key: Key,
  products: Frame,
  endogenous: readonly string[],
): NamedColumn[] {
  if (builder.type === 'given') return givenColumns(builder.columns, key, products.table.rowCount);
  requireRoles(products, ['firm_ids']);
  const design = buildDesign(builder.characteristics, key, products);
  const determined = [...endogenous, products.resolve('shares')];
  const invalid = design.find(({ uses }) => uses.some((name) => determined.includes(name)));
  if (invalid) {
    throw new InputError(
      `${key}: ${quote(invalid.label)} is endogenous, so no instrument can be built from it. Remove it, or use a column of its predicted values.`,
    );
  }
  checkWidth(2 * design.length, key);
  const markets = groupRows(products.labels('market_ids'));
  // The constant has no differences.
  const varying = design.filter(({ uses }) => uses.length > 0);
  const terms =
    builder.type === 'sums'
      ? sumTerms(design)
      : (builder.type === 'local' ? localTerms : quadraticTerms)(varying, builder.interact ?? false, markets);
  checkWidth(2 * terms.length, key);
  return rivalryColumns(terms, markets, products.labels('firm_ids').codes);
}

/** The candidates that vary, and add to the `fixed` columns, the effects and the candidates before them. */
export function independentColumns(
  candidates: readonly NamedColumn[],
  fixed: readonly Float64Array[],
  effects: readonly Effect[],
): NamedColumn[] {
  const kept = candidates.filter(([, values]) => values.some((value) => value !== values[0]));
  const columns = [...fixed, ...kept.map(([, values]) => values)];
  const noise = columns.map((column) => ROUNDING * norm(column));
  // Overflow, like a dependence among the fixed columns, is for `buildEquation` to refuse.
  if (noise.includes(Infinity)) return kept;
  const within = columns.map((column) => absorb(effects, column));
  for (;;) {
    const result = orthonormalise(within, noise);
    if ('basis' in result || result.column < fixed.length) return kept;
    within.splice(result.column, 1);
    noise.splice(result.column, 1);
    kept.splice(result.column - fixed.length, 1);
  }
}

/** An equation with the instruments that the spec builds for it. Those that add nothing are dropped, with a warning. */
export function withBuiltInstruments(
  parts: EquationParts,
  spec: ModelSpec,
  products: Frame,
  endogenous: readonly string[],
  warnings: string[],
): EquationParts {
  const key = parts.kind === 'beta' ? 'builtInstruments' : 'builtSupplyInstruments';
  const candidates: NamedColumn[] = [];
  for (const builder of spec[key] ?? [])
    checkWidth(candidates.push(...buildColumns(builder, key, products, endogenous)), key);
  if (candidates.length === 0) return parts;
  const fixed = [
    ...parts.exogenous.map(({ values }) => values),
    ...parts.excluded.map((name) => products.numbers(name)),
  ];
  const rows = Int32Array.from({ length: products.table.rowCount }, (_, row) => row);
  const kept = independentColumns(candidates, fixed, buildEffects(parts.effects, products, rows));
  const dropped = candidates.filter((column) => !kept.includes(column)).map(([name]) => name);
  if (dropped.length > 0)
    warnings.push(`${key}: dropped as constant, or collinear with other instruments: ${listNames(dropped, 40)}.`);
  const excluded = [...parts.excluded, ...kept.map(([name]) => name)];
  const names = [...parts.regressors.map(({ label }) => label), ...excluded];
  const twice = kept.find(([name]) => names.indexOf(name) !== names.lastIndexOf(name));
  if (twice)
    throw new InputError(`${key}: ${quote(twice[0])} is already the name of a term or an instrument. Rename one.`);
  return { ...parts, excluded, built: new Map(kept) };
}
