import { InputError } from '../base/errors.js';
import { cellText, isMissing, labelNumbers, MAX_FRACTIONAL_IDS, type Labels } from './column.js';
import type { Table } from './table.js';
import { quote } from './wording.js';

/** The first row that is NaN or infinite, or −1. */
export function firstNonFinite(values: Float64Array): number {
  // The native search is fast even in a cold process.
  if (!values.includes(NaN) && !values.includes(Infinity) && !values.includes(-Infinity)) return -1;
  return values.findIndex((value) => !Number.isFinite(value));
}

/** A table as a model reads it: columns answer to their roles, and every value that is read is checked. */
export class Frame {
  constructor(
    readonly table: Table,
    /** The user's column for a role, where they differ. */
    private readonly roles: ReadonlyMap<string, string> = new Map(),
  ) {}

  /** The table's own name for a column or a role. */
  resolve(name: string): string {
    const mapped = this.roles.get(name);
    return mapped !== undefined && this.table.has(mapped) ? mapped : name;
  }

  has(name: string): boolean {
    return this.table.has(this.resolve(name));
  }

  /** The table's columns and the roles that they play. */
  names(): string[] {
    return [...new Set([...this.table.columnNames, ...this.roles.keys()])].filter((name) => this.has(name));
  }

  place(row: number, name: string): string {
    return this.table.place(row, this.resolve(name));
  }

  /** Finite numbers. The array is the table's own, so do not write to it. */
  numbers(name: string): Float64Array {
    const column = this.table.stored(this.resolve(name));
    const row = firstNonFinite(column.values);
    if (row < 0) return column.values;
    const text = cellText(column, row);
    if (isMissing(text)) throw this.missing(row, name, text);
    throw new InputError(
      `${this.place(row, name)}: ${quote(text)} is not a finite number. Write numbers like 1234.5, with no units ` +
        'or separators. In a formula, put a column of categories inside C().',
    );
  }

  /** Ids or categories, none of them missing. */
  labels(name: string): Labels {
    const column = this.table.stored(this.resolve(name));
    if (column.strays) {
      throw new InputError(
        `${this.table.source}: column ${quote(this.resolve(name))} has more than ${MAX_FRACTIONAL_IDS} different ` +
          'fractional numbers, so it cannot serve as ids or categories. Use whole numbers or text.',
      );
    }
    const labels = column.labels ?? labelNumbers(column.values);
    const code = labels.levels.findIndex(isMissing);
    if (code >= 0) throw this.missing(labels.codes.indexOf(code), name, labels.levels[code]);
    return labels;
  }

  private missing(row: number, name: string, text: string): InputError {
    const what = text === '' ? 'the value is missing' : `${quote(text)} marks a missing value`;
    return new InputError(`${this.place(row, name)}: ${what}. Give it a value, or remove the row.`);
  }
}
