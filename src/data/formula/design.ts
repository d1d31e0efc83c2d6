import { InputError } from '../../base/errors.js';
import { parseNumber } from '../column.js';
import { firstNonFinite, type Frame } from '../frame.js';
import { listNames, quote } from '../wording.js';
import { columnsOf, evaluate } from './expression.js';
import { parseFormula, termKey, type Factor, type Term } from './terms.js';

const MAX_DESIGN_COLUMNS = 2000;

export interface DesignColumn {
  readonly label: string;
  /** In the table's order. May be the table's own array. */
  readonly values: Float64Array;
  /** The table's columns that it depends on. */
  readonly uses: readonly string[];
  /** It is the product of these. A categorical factor stands for the indicator of one level. */
  readonly factors: Term;
  /** Those levels. */
  readonly levels?: readonly { readonly column: string; readonly level: string }[];
}

/** By value if all levels are numbers, else by text, so that the order of rows does not matter. */
export function sortLevels(levels: readonly string[]): string[] {
  const byText = levels.toSorted();
  if (levels.some((level) => Number.isNaN(parseNumber(level)))) return byText;
  return byText.sort((a, b) => Number(a) - Number(b));
}

function checkWidth(width: number, key: string): void {
  if (width <= MAX_DESIGN_COLUMNS) return;
  throw new InputError(
    `The ${key} formula gives ${width} columns or more, and the limit is ${MAX_DESIGN_COLUMNS}. ` +
      'Use absorb for a fixed effect with many levels.',
  );
}

function factorColumns(factor: Factor, frame: Frame, dropFirstLevel: boolean): DesignColumn[] {
  const factors = [factor];
  if (factor.kind === 'numeric') {
    const values = evaluate(factor.expression, frame.table.rowCount, (name) => frame.numbers(name));
    const uses = columnsOf(factor.expression).map((name) => frame.resolve(name));
    return [{ label: factor.label, values, uses, factors }];
  }
  const { codes, levels } = frame.labels(factor.column);
  return sortLevels(levels)
    .slice(dropFirstLevel ? 1 : 0)
    .map((level) => {
      const code = levels.indexOf(level);
      const values = new Float64Array(codes.length);
      for (let row = 0; row < codes.length; row++) if (codes[row] === code) values[row] = 1;
      return {
        label: `${factor.column}[${level}]`,
        values,
        uses: [frame.resolve(factor.column)],
        factors,
        levels: [{ column: factor.column, level }],
      };
    });
}

function multiply(left: DesignColumn, right: DesignColumn): DesignColumn {
  return {
    label: `${left.label}:${right.label}`,
    values: left.values.map((value, row) => value * right.values[row]),
    uses: [...left.uses, ...right.uses],
    factors: [...left.factors, ...right.factors],
    levels: [...(left.levels ?? []), ...(right.levels ?? [])],
  };
}

function numericPart(term: Term): Term {
  return term.filter((factor) => factor.kind === 'numeric');
}

/** A category loses its first level where the rest of its term is spanned already. Adds to `spanned`. */
function termColumns(term: Term, frame: Frame, spanned: Set<string>): DesignColumn[] {
  const margins = term.map((factor) =>
    factor.kind === 'categorical' ? termKey(term.filter((other) => other !== factor)) : undefined,
  );
  const reduced = margins.map((margin) => margin !== undefined && spanned.has(margin));
  const columns = term
    .map((factor, index) => factorColumns(factor, frame, reduced[index]))
    .reduce((left, right) => right.flatMap((second) => left.map((first) => multiply(first, second))));
  const base = numericPart(term);
  if (base.length === term.length) return columns;
  // The cells of fully crossed categories sum to the numeric part.
  const redundant = !reduced.includes(true) && spanned.has(termKey(base));
  for (const key of [termKey(term), termKey(base), ...margins]) if (key !== undefined) spanned.add(key);
  return redundant ? columns.slice(1) : columns;
}

function widthOf(term: Term, frame: Frame): number {
  return term.reduce(
    (width, factor) => width * (factor.kind === 'numeric' ? 1 : frame.labels(factor.column).levels.length),
    1,
  );
}

function checkColumns(design: readonly DesignColumn[], frame: Frame, key: string): void {
  const labels = new Set<string>();
  for (const { label, values, uses } of design) {
    if (labels.has(label)) {
      throw new InputError(`Two terms of the ${key} formula are both labelled ${quote(label)}. Remove or rename one.`);
    }
    labels.add(label);
    const row = firstNonFinite(values);
    if (row < 0) continue;
    throw new InputError(
      `${frame.table.place(row)}: the ${key} term ${quote(label)} is ${values[row]}. ` +
        `Change the term${uses.length > 0 ? `, or correct ${listNames([...new Set(uses)])} there` : ''}.`,
    );
  }
}

/** A formula's columns: the intercept, unless an absorbed effect stands for it, then the terms as written. */
export function buildDesign(text: string, key: string, frame: Frame, absorbsIntercept = false): DesignColumn[] {
  const { intercept, terms } = parseFormula(text, key);
  const spanned = new Set(terms.filter((term) => numericPart(term).length === term.length).map(termKey));
  if (intercept || absorbsIntercept) spanned.add(termKey([]));
  const design: DesignColumn[] = [];
  if (intercept && !absorbsIntercept) {
    design.push({ label: '1', values: new Float64Array(frame.table.rowCount).fill(1), uses: [], factors: [] });
  }
  for (const term of terms) {
    checkWidth(design.length + widthOf(term, frame), key);
    design.push(...termColumns(term, frame, spanned));
  }
  checkColumns(design, frame, key);
  return design;
}

function squash(label: string): string {
  return label.replace(/[\s`]/g, '');
}

/** The label of the one term that `text` spells as a formula would, such as `I(-prices)`. */
function labelAsFormula(text: string): string | undefined {
  try {
    const { terms } = parseFormula(text, 'label');
    return terms.length === 1 ? terms[0].map((factor) => factor.label).join(':') : undefined;
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** The index of the label that a user means, with or without I() and spaces, or −1. */
export function findLabel(labels: readonly string[], text: string): number {
  if (labels.includes(text.trim())) return labels.indexOf(text.trim());
  const spelled = labelAsFormula(text);
  if (spelled !== undefined && labels.includes(spelled)) return labels.indexOf(spelled);
  const wanted = squash(labelAsFormula(`I(${text})`) ?? text);
  return labels.findIndex((label) => squash(label) === wanted || squash(label) === squash(text));
}
