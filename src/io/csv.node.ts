import { Readable } from 'node:stream';
import Papa from 'papaparse';
import { InputError } from '../base/errors.js';
import { ColumnBuilder } from '../data/column.js';
import { place, Table } from '../data/table.js';
import { count, quote } from '../data/wording.js';
import { readTextChunks } from './text.node.js';

/** Turns records into columns. The first record that is not blank is the header. */
class TableBuilder {
  private names: string[] | undefined;
  private columns: ColumnBuilder[] = [];
  private rowCount = 0;

  constructor(private readonly source: string) {}

  /** Where the next record is. */
  place(): string {
    return this.names ? place(this.source, this.rowCount) : `${this.source}, header`;
  }

  add(cells: readonly string[]): void {
    if (cells.every((cell) => cell.trim() === '')) return;
    if (!this.names) return this.addHeader(cells.map((cell) => cell.trim()));
    if (cells.length !== this.names.length) {
      throw new InputError(
        `${this.place()} has ${count(cells.length, 'cell')}, but the header has ${this.names.length}. The file must ` +
          'start with its header, separate cells by commas, and put quotes around text that holds a comma.',
      );
    }
    for (let index = 0; index < cells.length; index++) this.columns[index].add(cells[index].trim());
    this.rowCount++;
  }

  /** Columns with no name, such as the index that R and pandas write, are left out. */
  finish(): Table {
    if (!this.names) throw new InputError(`${this.source} is empty. It needs a header and rows of data.`);
    const named = this.names.flatMap((name, index) =>
      name === '' ? [] : [[name, this.columns[index].finish()] as const],
    );
    return new Table(this.source, this.rowCount, new Map(named));
  }

  private addHeader(names: string[]): void {
    if (names.length === 1 && /[;\t|]/.test(names[0])) {
      throw new InputError(
        `${this.place()}: cells are not separated by commas. Save the file with commas and decimal points.`,
      );
    }
    const seen = new Set<string>();
    const twice = names.find((name) => name !== '' && seen.size === seen.add(name).size);
    if (twice !== undefined)
      throw new InputError(`${this.place()}: two columns are named ${quote(twice)}. Rename one.`);
    this.names = names;
    this.columns = names.map(() => new ColumnBuilder());
  }
}

/** Papa Parse takes one kind of line end. A CR LF split between two chunks gives a blank line, which is skipped. */
async function* withLineFeeds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  for await (const chunk of chunks) yield chunk.replace(/\r\n?/g, '\n');
}

function addRecords(builder: TableBuilder, { data, errors }: Papa.ParseResult<string[]>): void {
  // An error past the last record belongs to one that the chunk cut short, and that is parsed again with the next.
  const broken = errors[0]?.row;
  data.forEach((cells, index) => {
    if (index === broken)
      throw new InputError(`${builder.place()}: a quote is not closed. Inside quotes, write a quote as "".`);
    builder.add(cells);
  });
}

/** Streams a comma-separated file into a table. */
export async function readCsv(path: string): Promise<Table> {
  const builder = new TableBuilder(path);
  const text = Readable.from(withLineFeeds(readTextChunks(path)), { highWaterMark: 1 });
  try {
    await new Promise((resolve, reject) => {
      Papa.parse<string[]>(text, {
        delimiter: ',',
        newline: '\n',
        chunk: (records) => addRecords(builder, records),
        complete: resolve,
        error: reject,
      });
    });
  } finally {
    // The first error has been reported, and Papa Parse no longer listens for more.
    text.on('error', () => undefined).destroy();
  }
  return builder.finish();
}
