import Papa from 'papaparse';
import { InputError } from '../base/errors.js';
import { Notation } from '../data/decimal.js';
import type { Table } from '../data/table.js';
import { TableBuilder } from './records.js';
import type { Source, TableOptions } from './source.js';
import { withText } from './text.js';

const MAX_ROW_CHARACTERS = 4_000_000;
/** In order of preference: a comma is the likeliest to be something other than a separator. */
const DELIMITERS = ['\t', ';', ',', '|'];
/** Excel's first line, which Excel itself may save again with quotes or padding. */
const SEPARATOR_LINE = /^"?sep=([^\n"])"?[,;\t ]*(?=\n)/i;

/** With `more`, the last row may be cut short, and is left for the next call: it starts at `meta.cursor`. */
function split(text: string, delimiter: string, more: boolean, preview = 0): Papa.ParseResult<string[]> {
  return new Papa.Parser({ delimiter, newline: '\n', preview }).parse(text, 0, more) as Papa.ParseResult<string[]>;
}

/** The separator that splits the most rows into the same number of cells. */
function detectDelimiter(text: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const rowsByLength = new Map<number, number>();
    for (const { length } of split(text, delimiter, false, 200).data) {
      if (length > 1) rowsByLength.set(length, (rowsByLength.get(length) ?? 0) + 1);
    }
    return Math.max(0, ...rowsByLength.values());
  });
  const best = Math.max(...scores);
  return best === 0 ? ',' : DELIMITERS[scores.indexOf(best)];
}

/** Papa Parse takes one kind of line end. */
async function* withLineFeeds(chunks: AsyncIterable<string>): AsyncGenerator<string> {
  let afterReturn = false;
  for await (const chunk of chunks) {
    const text: string = afterReturn && chunk[0] === '\n' ? chunk.slice(1) : chunk;
    afterReturn = text.endsWith('\r');
    yield text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  }
}

function countLineFeeds(text: string): number {
  let found = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) found++;
  return found;
}

async function parseChunks(source: Source, chunks: AsyncIterable<string>, { decimal }: TableOptions): Promise<Table> {
  let builder: TableBuilder | undefined;
  let delimiter = ',';
  let line = 1;
  let pending = '';

  const unclosed = (): InputError =>
    new InputError(`${source.name}, line ${line}: a quote is not closed. Inside quotes, write a quote as "".`);

  function start(): TableBuilder {
    const declared = SEPARATOR_LINE.exec(pending);
    pending = pending.slice(declared?.[0].length ?? 0);
    delimiter = declared?.[1] ?? detectDelimiter(pending);
    return new TableBuilder(source.name, {
      unit: 'line',
      rowNames: delimiter !== ',',
      notation: new Notation(decimal, delimiter === ',' ? '.' : undefined),
      expectedRows: Math.ceil((1.25 * source.size * countLineFeeds(pending)) / (pending.length + 1)),
    });
  }

  function consume(more: boolean): TableBuilder {
    builder ??= start();
    const { data, errors, meta } = split(pending, delimiter, more);
    const quoted = pending.includes('"');
    for (let index = 0; index < data.length; index++) {
      // An error past the last row belongs to one that was cut short, and that is parsed again with the next chunk.
      if (index === errors[0]?.row) throw unclosed();
      builder.add(data[index], line++);
      if (quoted) for (const cell of data[index]) line += countLineFeeds(cell);
    }
    pending = pending.slice(meta.cursor);
    if (!more || pending.length <= MAX_ROW_CHARACTERS) return builder;
    if (quoted) throw unclosed();
    throw new InputError(
      `${source.name}, line ${line} is past the limit of ${MAX_ROW_CHARACTERS} characters. Save the file as CSV.`,
    );
  }

  for await (const chunk of withLineFeeds(chunks)) {
    if (pending) consume(true);
    pending += chunk;
  }
  return consume(false).finish();
}

/** Streams text whose cells are separated by commas, semicolons, tabs or bars into a table. */
export function parseCsv(source: Source, options: TableOptions): Promise<Table> {
  return withText(source, options.encoding, (chunks) => parseChunks(source, chunks, options));
}
