import { InputError } from '../../base/errors.js';
import { MAX_FAULTS, refuse } from '../../base/faults.js';
import { buildDesign, findLabel, type DesignColumn } from '../../data/formula/design.js';
import type { Frame } from '../../data/frame.js';
import { listNames, quote, suggest } from '../../data/wording.js';
import type { Bounds } from '../spec.js';
import type { LinearEquation } from '../problem.js';
import { absorb } from '../absorb.js';
import { buildEffects } from './effects.js';
import { resolveBounds } from './bounds.js';
import { gather } from './groups.js';
import { norm, orthonormalise, type Dependence, type Orthonormal } from './orthonormal.js';

/** Absorbing an effect leaves rounding error of up to this fraction of a column's length. */
export const ROUNDING = 1e-12;

/** A linear equation as the spec gives it, in the table's order of rows. */
export interface EquationParts {
  /** The parameters' name, such as `beta`. */
  readonly kind: string;
  readonly regressors: readonly DesignColumn[];
  /** The regressors that instrument themselves. */
  readonly exogenous: readonly DesignColumn[];
  /** The columns that hold the excluded instruments. */
  readonly excluded: readonly string[];
  /** The values of those that are not in the table. */
  readonly built?: ReadonlyMap<string, Float64Array>;
  readonly effects: readonly string[];
  readonly bounds: Bounds | undefined;
  readonly starts?: Readonly<Record<string, number>>;
}

interface Variable {
  readonly name: string;
  readonly given: Float64Array;
  readonly within: Float64Array;
}

function describeDependence(
  variables: readonly Variable[],
  { column, on }: Dependence,
  effects: readonly string[],
): string {
  const name = quote(variables[column].name);
  if (norm(variables[column].given) === 0) return `${name} is zero in every row. Remove it.`;
  if (on.length === 0)
    return `${name} does not vary within ${listNames(effects)}, so the absorbed effect removes it. Leave it out.`;
  const absorbed = effects.length > 0 ? `, once ${listNames(effects)} is absorbed` : '';
  return `${name} is collinear with ${listNames(on.map((index) => variables[index].name))}${absorbed}. Remove one of them.`;
}

/** Q and R of the variables less the effects. Refuses collinear variables by name. */
function factorise(
  variables: readonly Variable[],
  noun: string,
  effects: readonly string[],
  source: string,
): Orthonormal {
  const lengths = variables.map(({ given }) => norm(given));
  const huge = lengths.indexOf(Infinity);
  if (huge >= 0)
    throw new InputError(`${source}: the ${noun} ${quote(variables[huge].name)} is too large to square. Rescale it.`);
  const kept = [...variables];
  const faults: string[] = [];
  for (;;) {
    const result = orthonormalise(
      kept.map(({ within }) => within),
      lengths.map((length) => ROUNDING * length),
    );
    if ('basis' in result) {
      refuse(faults);
      return result;
    }
    faults.push(`${source}: the ${noun} ${describeDependence(kept, result, effects)}`);
    if (faults.length > MAX_FAULTS) refuse(faults);
    kept.splice(result.column, 1);
    lengths.splice(result.column, 1);
  }
}

function resolveStarts({ kind, starts = {} }: EquationParts, names: readonly string[]): Float64Array {
  const values = new Float64Array(names.length).fill(NaN);
  for (const [label, start] of Object.entries(starts)) {
    const index = findLabel(names, label);
    if (index < 0) throw new InputError(`${kind}: ${quote(label)} is not a linear term. ${suggest(label, names)}`);
    values[index] = start;
  }
  return values;
}

export function buildEquation(parts: EquationParts, frame: Frame, inputRows: Int32Array): LinearEquation {
  const { effects } = parts;
  const absorbed = buildEffects(effects, frame, inputRows);
  const inOrder = inputRows.every((row, index) => row === index);
  const toVariable = (name: string, values: Float64Array): Variable => {
    const given = inOrder ? values.slice() : gather(values, inputRows);
    return { name, given, within: absorb(absorbed, given) };
  };
  const regressors = parts.regressors.map(({ label, values }) => toVariable(label, values));
  const instruments = [
    ...regressors.filter((_, index) => parts.exogenous.includes(parts.regressors[index])),
    ...parts.excluded.map((name) => toVariable(name, parts.built?.get(name) ?? frame.numbers(name))),
  ];
  factorise(regressors, 'regressor', effects, frame.table.source);
  const names = regressors.map(({ name }) => name);
  return {
    regressors: { names, columns: regressors.map(({ given }) => given) },
    within: regressors.map(({ within }) => within),
    ...resolveBounds(parts.kind, parts.bounds, names, (label) => findLabel(names, label)),
    starts: resolveStarts(parts, names),
    instrumentNames: instruments.map(({ name }) => name),
    ...factorise(instruments, 'instrument', effects, frame.table.source),
    effects: absorbed,
  };
}

/** The instruments that a formula gives, orthonormalised, for moments that have no regressors. */
export function buildInstrumentBasis(
  formula: string,
  key: string,
  frame: Frame,
  inputRows: Int32Array,
): Pick<LinearEquation, 'instrumentNames' | 'basis' | 'triangle'> {
  const design = buildDesign(formula, key, frame);
  const parts = { kind: key, regressors: design, exogenous: design, excluded: [], effects: [], bounds: undefined };
  const { instrumentNames, basis, triangle } = buildEquation(parts, frame, inputRows);
  return { instrumentNames, basis, triangle };
}
