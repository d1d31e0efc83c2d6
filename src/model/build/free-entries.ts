// Which entries of Σ and Π are free, from starting values given by label or as a matrix.
import { InputError } from '../../base/errors.js';
import { findLabel } from '../../data/formula/design.js';
import { count, listNames, quote } from '../../data/wording.js';
import type { StartingValues } from '../spec.js';

/** Σ or Π, by the labels of its rows and columns. */
export interface Shape {
  readonly kind: 'sigma' | 'pi';
  readonly rows: readonly string[];
  readonly columns: readonly string[];
}

export interface Entry {
  readonly row: number;
  readonly column: number;
  readonly start: number | undefined;
}

export function labelOf(shape: Shape, { row, column }: Omit<Entry, 'start'>): string {
  return `${shape.rows[row]},${shape.columns[column]}`;
}

/** Tries each comma, since a term's own label may hold one. */
export function locate(shape: Shape, label: string): Omit<Entry, 'start'> | undefined {
  for (let comma = label.indexOf(','); comma >= 0; comma = label.indexOf(',', comma + 1)) {
    const row = findLabel(shape.rows, label.slice(0, comma));
    const column = findLabel(shape.columns, label.slice(comma + 1));
    if (row >= 0 && column >= 0) return { row, column };
  }
  return undefined;
}

function labelledEntries(shape: Shape, values: Readonly<Record<string, number>>): Entry[] {
  const entries = new Map<string, Entry>();
  for (const [label, start] of Object.entries(values)) {
    const at = locate(shape, label);
    if (!at) {
      throw new InputError(
        `${shape.kind} has no entry ${quote(label)}. Write "row,column", with a row from ${listNames(shape.rows)} ` +
          `and a column from ${listNames(shape.columns)}.`,
      );
    }
    const own = labelOf(shape, at);
    if (entries.has(own)) throw new InputError(`${shape.kind}: ${quote(own)} is given twice. Keep one.`);
    entries.set(own, { ...at, start });
  }
  return [...entries.values()].sort((a, b) => a.row - b.row || a.column - b.column);
}

function matrixEntries({ kind, rows, columns }: Shape, matrix: readonly (readonly number[])[]): Entry[] {
  const odd = matrix.findIndex((row) => row.length !== columns.length);
  if (matrix.length !== rows.length || odd >= 0) {
    const found =
      matrix.length !== rows.length
        ? `it has ${count(matrix.length, 'row')}`
        : `row ${odd + 1} has ${count(matrix[odd].length, 'column')}`;
    throw new InputError(
      `${kind} must be ${rows.length} × ${columns.length}, with rows ${listNames(rows)} and columns ` +
        `${listNames(columns)}, but ${found}. A formula has the intercept "1" unless it starts with "0 +".`,
    );
  }
  return matrix
    .flatMap((starts, row) => starts.map((start, column) => ({ row, column, start })))
    .filter(({ start }) => start !== 0);
}

function isMatrix(values: StartingValues): values is readonly (readonly number[])[] {
  return Array.isArray(values);
}

function freeEntries(shape: Shape, values: StartingValues): Entry[] {
  return isMatrix(values) ? matrixEntries(shape, values) : labelledEntries(shape, values);
}

export function sigmaEntries(shape: Shape, values: StartingValues | undefined): Entry[] {
  if (!values) return shape.rows.map((_, row) => ({ row, column: row, start: undefined }));
  const entries = freeEntries(shape, values);
  const above = entries.find(({ row, column }) => column > row);
  if (!above) return entries;
  throw new InputError(
    `sigma: ${quote(labelOf(shape, above))} is above the diagonal. Σ is the lower-triangular root of the ` +
      `covariance, so use ${quote(labelOf(shape, { row: above.column, column: above.row }))}.`,
  );
}

export function piEntries(shape: Shape, values: StartingValues | undefined): Entry[] {
  if (values) return freeEntries(shape, values);
  if (shape.columns.length === 0) return [];
  const example = labelOf(shape, { row: shape.rows.length - 1, column: shape.columns.length - 1 });
  throw new InputError(
    'The spec has demographics but no pi, so it does not say which interactions to estimate. ' +
      `Give each a starting value, such as "pi": {${quote(example)}: 0.1}.`,
  );
}
