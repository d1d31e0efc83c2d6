import { parquetMetadataAsync, parquetRead, parquetSchema, type AsyncBuffer } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError } from '../base/errors.js';
import { ColumnBuilder, type Column } from '../data/column.js';
import { spell, Table } from '../data/table.js';
import type { Source } from './source.js';

const MAX_CELLS = 250_000_000;
const PANDAS_INDEX = /^(__index_level_\d+__)?$/;

/** Keeps cells as numbers until one is text, a date, or an integer too long for a double. */
class TypedColumnBuilder {
  size = 0;
  private readonly values: Float64Array;
  private text: ColumnBuilder | undefined;

  constructor(rowCount: number) {
    this.values = new Float64Array(rowCount);
  }

  add(cells: ArrayLike<unknown>): void {
    for (let index = 0; index < cells.length; index++, this.size++) {
      const cell = cells[index];
      const value = typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)) ? Number(cell) : (cell ?? NaN);
      if (typeof value === 'number' && !this.text) this.values[this.size] = value;
      else (this.text ??= this.spellEarlier()).add(spell(cell));
    }
  }

  finish(): Column {
    return this.text?.finish() ?? { values: this.values };
  }

  private spellEarlier(): ColumnBuilder {
    const text = new ColumnBuilder({ expectedRows: this.values.length });
    for (const value of this.values.subarray(0, this.size)) text.add(Number.isNaN(value) ? '' : String(value));
    return text;
  }
}

async function readColumns(source: Source): Promise<Table> {
  const file: AsyncBuffer = {
    byteLength: source.size,
    slice: async (start, end = source.size) => new Uint8Array(await source.read(start, end)).buffer,
  };
  const metadata = await parquetMetadataAsync(file);
  const rowCount = Number(metadata.num_rows);
  const names = parquetSchema(metadata).children.map(({ element }) => element.name);
  if (new Set(names).size < names.length)
    throw new InputError(`${source.name}: two columns have one name. Rename one.`);
  if (rowCount * names.length > MAX_CELLS) {
    throw new InputError(
      `${source.name} has ${rowCount * names.length} cells, and the limit is ${MAX_CELLS}. Remove unused columns.`,
    );
  }
  const columns = new Map<string, Column>();
  for (const name of names.filter((name) => !PANDAS_INDEX.test(name))) {
    const builder = new TypedColumnBuilder(rowCount);
    let rowStart = 0;
    // One column of one row group at a time keeps memory low and the rows in order.
    for (const group of metadata.row_groups) {
      const rowEnd = rowStart + Number(group.num_rows);
      const pages: ArrayLike<unknown>[] = [];
      const range = { columns: [name], rowStart, rowEnd };
      await parquetRead({ file, metadata, compressors, ...range, onChunk: ({ columnData }) => pages.push(columnData) });
      for (const page of pages) builder.add(page);
      rowStart = rowEnd;
    }
    if (builder.size !== rowCount) throw new Error('a column has the wrong number of rows');
    columns.set(name, builder.finish());
  }
  return new Table(source.name, rowCount, columns);
}

export async function parseParquet(source: Source): Promise<Table> {
  try {
    return await readColumns(source);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `Cannot read ${source.name} as Parquet: it is cut short, damaged or of an unusual kind (${(error as Error).message}). ` +
        'Copy or save it again.',
    );
  }
}
