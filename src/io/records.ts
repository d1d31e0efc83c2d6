import { InputError } from '../base/errors.js';
import { ColumnBuilder, type ColumnOptions } from '../data/column.js';
import { parseNumber } from '../data/decimal.js';
import { place, Table } from '../data/table.js';
import { count, quote } from '../data/wording.js';

/** The header is looked for among this many rows that are not blank. */
const SAMPLE_ROWS = 50;

type Cells = readonly string[];

/** The number of cells up to the last that is not blank. */
function extent(cells: Cells): number {
  let end = cells.length;
  while (end > 0 && cells[end - 1].trim() === '') end--;
  return end;
}

const filled = (cells: Cells): number => cells.filter((cell) => cell.trim() !== '').length;
const hasNumber = (cells: Cells): boolean =>
  cells.some((cell) => !Number.isNaN(parseNumber(cell.trim().replace(',', '.'))));

/** The first row that fills most of the table's width, unless a wider row of names follows it. */
function findHeader(rows: readonly Cells[]): number {
  const width = Math.max(...rows.map(filled));
  let header = rows.findIndex((cells) => 2 * filled(cells) > width);
  const above = rows[header - 1];
  if (above && hasNumber(rows[header]) && !hasNumber(above) && extent(above) > 1) return header - 1;
  for (let next = header + 1; next < rows.length; next++) {
    if (2 * filled(rows[next]) <= width) continue;
    if (hasNumber(rows[next]) || extent(rows[next]) <= extent(rows[header])) break;
    header = next;
  }
  return header;
}

interface RecordOptions extends ColumnOptions {
  /** What the file's own program calls a row. */
  readonly unit: 'line' | 'sheet row';
  /** Whether the header may lack a cell over row numbers, as R's write.table leaves it. */
  readonly rowNames?: boolean;
}

/** Turns the rows of a text file or a sheet into columns, less any title, blank rows and unnamed columns. */
export class TableBuilder {
  private sample: { cells: Cells; line: number }[] = [];
  private names: string[] | undefined;
  private columns: { index: number; name: string; builder: ColumnBuilder }[] = [];
  private named = 0;
  private firstLength = 0;
  private rowCount = 0;
  /** From data row `rows[i]` on, a row's line is its index plus `offsets[i]`. */
  private readonly shifts = { rows: [0], offsets: [2] };

  constructor(
    private readonly source: string,
    private readonly options: RecordOptions,
  ) {}

  /** `line` counts from 1 at the top of the file. */
  add(cells: Cells, line: number): void {
    const end = extent(cells);
    if (end === 0) return;
    if (!this.names) {
      if (this.sample.push({ cells, line }) === SAMPLE_ROWS) this.start();
      return;
    }
    if (line - this.rowCount !== this.shifts.offsets[this.shifts.offsets.length - 1]) {
      this.shifts.rows.push(this.rowCount);
      this.shifts.offsets.push(line - this.rowCount);
    }
    if (this.options.unit === 'line') this.checkLength(cells.length, end, this.names.length);
    for (const { index, builder } of this.columns) builder.add(index < end ? cells[index].trim() : '');
    this.rowCount++;
  }

  isEmpty(): boolean {
    return !this.names && this.sample.length === 0;
  }

  finish(): Table {
    if (this.isEmpty()) throw new InputError(`${this.source} is empty. It needs a header and rows of data.`);
    if (!this.names) this.start();
    const columns = this.columns.map(
      ({ name, builder }) => [name, builder.finish((row) => place(this.source, row, name, this.locate(row)))] as const,
    );
    return new Table(this.source, this.rowCount, new Map(columns), (row) => this.locate(row));
  }

  private locate(row: number): string | undefined {
    const offset = this.shifts.offsets[this.shifts.rows.findLastIndex((first) => first <= row)];
    return offset === 2 ? undefined : `${this.options.unit} ${row + offset}`;
  }

  /** A stray separator shifts the cells after it, so a row may differ from the header only by padding. */
  private checkLength(length: number, end: number, headerLength: number): void {
    this.firstLength ||= length;
    const fits =
      end > this.named
        ? length === headerLength && length === this.firstLength
        : length >= this.named && length <= Math.max(headerLength, this.firstLength);
    if (fits) return;
    throw new InputError(
      `${place(this.source, this.rowCount, undefined, this.locate(this.rowCount))} has ${count(length, 'cell')}, but ` +
        `the header has ${this.named}. Give each row a cell for every column, put quotes around a cell that holds ` +
        'the separator, and remove any notes below the table.',
    );
  }

  private start(): void {
    const header = findHeader(this.sample.map(({ cells }) => cells));
    const { cells, line } = this.sample[header];
    const rows = this.sample.slice(header + 1);
    const names = cells.map((cell) => cell.trim());
    const numbered = rows.every(
      (row, index) => row.cells.length === cells.length + 1 && row.cells[0] === `${index + 1}`,
    );
    if (this.options.rowNames && rows.length > 1 && numbered && extent(rows[0].cells) > cells.length) names.unshift('');
    const seen = new Set<string>();
    const twice = names.find((name) => name !== '' && seen.size === seen.add(name).size);
    if (twice !== undefined) {
      throw new InputError(
        `${this.source}, header (${this.options.unit} ${line}): two columns are named ${quote(twice)}. Rename one.`,
      );
    }
    this.names = names;
    this.named = extent(names);
    this.columns = names.flatMap((name, index) =>
      name ? [{ index, name, builder: new ColumnBuilder(this.options) }] : [],
    );
    this.sample = [];
    for (const row of rows) this.add(row.cells, row.line);
  }
}
