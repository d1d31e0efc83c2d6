import { InputError } from '../base/errors.js';
import { cellText, ColumnBuilder, isMissing, type Column } from './column.js';
import { count, listNames, quote, suggest } from './wording.js';

export type Cell = number | string | boolean | bigint | null | undefined;

/** A table, an array of rows, or an object of columns. */
export type TableInput = Table | readonly object[] | Readonly<Record<string, ArrayLike<Cell>>>;

/** Equal for names that differ only in letter case, spaces and underscores. */
export function foldName(name: string): string {
  return name
    .normalize()
    .toLowerCase()
    .replace(/[\s_]+/g, '');
}

/** Where a data row stands in its file, such as "line 7", if counting from the top would not find it. */
type RowLocator = (row: number) => string | undefined;

/** Named columns of equal length. A table never changes: `withColumn` makes a new one. */
export class Table {
  /** The file or the spec key that it came from. */
  readonly source: string;
  readonly rowCount: number;
  readonly columnNames: readonly string[];
  readonly #columns: ReadonlyMap<string, Column>;
  readonly #locate: RowLocator | undefined;
  readonly #namesByFold = new Map<string, string[]>();

  /** @internal */
  constructor(source: string, rowCount: number, columns: ReadonlyMap<string, Column>, locate?: RowLocator) {
    this.source = source;
    this.rowCount = rowCount;
    this.columnNames = [...columns.keys()];
    this.#columns = columns;
    this.#locate = locate;
    for (const name of this.columnNames) {
      const fold = foldName(name);
      this.#namesByFold.set(fold, [...(this.#namesByFold.get(fold) ?? []), name]);
    }
  }

  /** A copy of a column as numbers, NaN where a value is missing. Text is refused. */
  numbers(name: string): Float64Array {
    const column = this.stored(name);
    column.values.forEach((value, row) => {
      if (!Number.isNaN(value) || isMissing(cellText(column, row))) return;
      throw new InputError(`${this.place(row, name)}: ${quote(cellText(column, row))} is not a number. Use text().`);
    });
    return column.values.slice();
  }

  /** A column as text, with ids spelled as they were given. */
  text(name: string): string[] {
    const column = this.stored(name);
    return Array.from({ length: this.rowCount }, (_, row) => cellText(column, row));
  }

  /** A table with this column added or replaced. */
  withColumn(name: string, cells: ArrayLike<Cell>): Table {
    const column = toColumn(cells instanceof Float64Array ? cells.slice() : cells, name, this.source, this.rowCount);
    return new Table(this.source, this.rowCount, new Map(this.#columns).set(name, column), this.#locate);
  }

  /**
   * The table's own spelling of a name: the exact one, or else the only one that folds alike.
   * @internal
   */
  find(name: string): string | undefined {
    if (this.#columns.has(name)) return name;
    const alike = this.#namesByFold.get(foldName(String(name))) ?? [];
    if (alike.length < 2) return alike[0];
    throw new InputError(
      `${this.source}: ${quote(name)} could be any of the columns ${listNames(alike)}. Rename all but one.`,
    );
  }

  /** @internal */
  has(name: string): boolean {
    return this.find(name) !== undefined;
  }

  /** @internal */
  stored(name: string): Column {
    const column = this.#columns.get(this.find(name) ?? name);
    if (column) return column;
    throw new InputError(`${this.source} has no column ${quote(name)}. ${suggest(String(name), this.columnNames)}`);
  }

  /** @internal */
  place(row: number, name?: string): string {
    return place(this.source, row, name, this.#locate?.(row));
  }
}

/** Where a row or a cell is, for a message. Rows count from 1, below the header. */
export function place(source: string, row: number, name?: string, inFile?: string): string {
  return `${source}, data row ${row + 1}${inFile ? ` (${inFile})` : ''}${name === undefined ? '' : `, column ${quote(name)}`}`;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

export function isList<Item = unknown>(value: unknown): value is ArrayLike<Item> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** A cell of any type as text. A date at midnight is spelled as in a CSV file, 2024-01-31. */
export function spell(cell: unknown): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'string') return cell.trim();
  if (typeof cell === 'boolean') return cell ? '1' : '0';
  if (typeof cell === 'number' || typeof cell === 'bigint') return String(cell);
  if (cell instanceof Date) return (cell.toJSON() ?? '').replace('T00:00:00.000Z', '');
  return JSON.stringify(cell, (_, part: unknown) => (typeof part === 'bigint' ? String(part) : part)) ?? '';
}

function allNumbers(cells: ArrayLike<unknown>): cells is ArrayLike<number> {
  for (let row = 0; row < cells.length; row++) if (typeof cells[row] !== 'number') return false;
  return true;
}

function toColumn(cells: unknown, name: string, source: string, rowCount: number): Column {
  if (!isList(cells)) throw new InputError(`${source}: column ${quote(name)} must be an array, with a value a row.`);
  if (cells.length !== rowCount) {
    throw new InputError(
      `${source}: column ${quote(name)} has ${count(cells.length, 'value')}, but the table has ` +
        `${count(rowCount, 'row')}. Give every column a value a row.`,
    );
  }
  if (cells instanceof Float64Array) return { values: cells };
  if (allNumbers(cells)) return { values: new Float64Array(cells) };
  const builder = new ColumnBuilder();
  for (let row = 0; row < rowCount; row++) builder.add(spell(cells[row]));
  return builder.finish();
}

function transpose(rows: readonly unknown[], source: string): [string, unknown[]][] {
  const columns = new Map<string, unknown[]>();
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index];
    if (!isRecord(row)) {
      throw new InputError(`${place(source, index)}: a row must be an object, such as {"shares": 0.1, "prices": 2}.`);
    }
    for (const name of Object.keys(row)) {
      let cells = columns.get(name);
      if (!cells) columns.set(name, (cells = new Array<unknown>(rows.length)));
      cells[index] = row[name];
    }
  }
  return [...columns];
}

/** Any of the forms of `TableInput` as a table. Float64Arrays are used in place. */
export function toTable(input: unknown, source: string): Table {
  if (input instanceof Table) return input;
  if (!Array.isArray(input) && !isRecord(input)) {
    const remedy = typeof input === 'string' ? ' For a file, pass await readTable(path).' : '';
    throw new InputError(`${source} must be a table, an array of rows or an object of columns.${remedy}`);
  }
  const entries: [string, unknown][] = Array.isArray(input) ? transpose(input, source) : Object.entries(input);
  const first = entries[0]?.[1];
  const rowCount = isList(first) ? first.length : 0;
  const columns = new Map(entries.map(([name, cells]) => [name, toColumn(cells, name, source, rowCount)]));
  return new Table(source, rowCount, columns);
}
