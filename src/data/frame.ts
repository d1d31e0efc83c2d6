import { InputError } from '../base/errors.js';
import { refuseAlike } from '../base/faults.js';
import { cellText, isMissing, labelNumbers, MAX_FRACTIONAL_IDS, type Labels } from './column.js';
import type { Table } from './table.js';
import { quote } from './wording.js';

/** The first row that is NaN or infinite, or −1. */
export function firstNonFinite(values: Float64Array): number {
  // The native search is fast even in a cold process.
  if (!values.includes(NaN) && !values.includes(Infinity) && !values.includes(-Infinity)) return -1;
  return values.findIndex((value) => !Number.isFinite(value));
}

export function rowsWhere(rowCount: number, test: (row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let row = 0; row < rowCount; row++) if (test(row)) rows.push(row);
  return rows;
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
    const mapped = this.roles.get(name) ?? (this.table.has(name) ? undefined : this.roles.get(name.toLowerCase()));
    return (mapped === undefined ? undefined : this.table.find(mapped)) ?? this.table.find(name) ?? name;
  }

  /** Another table, read with the same roles. */
  withTable(table: Table): Frame {
    return new Frame(table, this.roles);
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
    const { values } = column;
    if (firstNonFinite(values) < 0) return values;
    const faulty = rowsWhere(values.length, (row) => !Number.isFinite(values[row]));
    refuseAlike(faulty, 'row', (row) => this.describeCell(row, name, cellText(column, row)));
    return values;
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
    const { codes, levels } = labels;
    if (!levels.some(isMissing)) return labels;
    const faulty = rowsWhere(codes.length, (row) => isMissing(levels[codes[row]]));
    refuseAlike(faulty, 'row', (row) => this.describeCell(row, name, levels[codes[row]]));
    return labels;
  }

  private describeCell(row: number, name: string, text: string): string {
    if (isMissing(text)) {
      const what = text === '' ? 'the value is missing' : `${quote(text)} marks a missing value`;
      return `${this.place(row, name)}: ${what}. Give it a value, or remove the row.`;
    }
    const remedy = text.endsWith('%')
      ? 'Write a percentage as a fraction: 0.125 for 12.5%.'
      : 'Write numbers like 1234.5, with no units or separators. If it is a category in a formula, put the column inside C().';
    return `${this.place(row, name)}: ${quote(text)} is not a finite number. ${remedy}`;
  }
}
