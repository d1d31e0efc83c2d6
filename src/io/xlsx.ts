import { InputError } from '../base/errors.js';
import { parseNumber } from '../data/decimal.js';
import { foldName, spell, type Table } from '../data/table.js';
import { listNames, quote, suggest } from '../data/wording.js';
import { TableBuilder } from './records.js';
import type { Source } from './source.js';
import { Workbook, type Attributes } from './workbook.js';

const MAX_CELLS = 100_000_000;
const MAX_COLUMNS = 16_384;
const UNCALCULATED = '=formula with no result: open and save it in a spreadsheet';

interface Sheet {
  readonly name: string;
  readonly path: string;
  readonly hidden: boolean;
}

/** What a workbook's sheets share. */
interface Contents {
  sheets: Sheet[];
  strings: string[];
  /** The number format of each cell style. */
  formats: string[];
  /** The serial number of 1 January 1970. */
  epoch: number;
  /** Libraries that cannot calculate store 0 for each formula, and ask for a calculation on opening. */
  uncalculated: boolean;
}

const isSet = (flag: string | undefined): boolean => flag === '1' || flag === 'true';

function unescape(text: string): string {
  return text.replace(/_x([\da-f]{4})_/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

function readStrings(book: Workbook, path: string): string[] {
  const strings: string[] = [];
  let runs = '';
  let phonetic = false;
  book.visit(path, {
    open(tag) {
      if (tag === 'si') [runs, phonetic] = ['', false];
      if (tag === 'rPh') phonetic = true;
    },
    close(tag, text) {
      if (tag === 't' && !phonetic) runs += text;
      if (tag === 'si') strings.push(unescape(runs));
    },
  });
  return strings;
}

/** Each style's format, reduced to `date`, a run of zeros that pads an id, or nothing. */
function readFormats(book: Workbook, path: string): string[] {
  const codes = new Map<number, string>();
  const formats: string[] = [];
  let inCellStyles = false;
  book.visit(path, {
    open(tag, { numFmtId, formatCode = '' }) {
      const id = Number(numFmtId);
      if (tag === 'numFmt') codes.set(id, formatCode);
      if (tag === 'cellXfs') inCellStyles = true;
      if (tag !== 'xf' || !inCellStyles) return;
      // Formats 14 to 22 are the built-in dates and times (ECMA-376, part 1, 18.8.30).
      const code = codes.get(id) ?? (id >= 14 && id <= 22 ? 'd' : '');
      const isDate = /[dmyh]/i.test(code.replace(/"[^"]*"|\[[^\]]*\]|[\\_*]./g, ''));
      formats.push(isDate ? 'date' : /^0+$/.test(code) ? code : '');
    },
    close: (tag) => (inCellStyles &&= tag !== 'cellXfs'),
  });
  return formats;
}

function readContents(book: Workbook): Contents {
  const contents: Contents = { sheets: [], strings: [], formats: [], epoch: 25_569, uncalculated: false };
  const sheetPaths = new Map<string | undefined, string>();
  book.visit('xl/_rels/workbook.xml.rels', {
    open(_, { Id, Type = '', Target = '' }) {
      const path = Target.startsWith('/') ? Target.slice(1) : `xl/${Target}`;
      if (Type.endsWith('/worksheet')) sheetPaths.set(Id, path);
      if (Type.endsWith('/sharedStrings')) contents.strings = readStrings(book, path);
      if (Type.endsWith('/styles')) contents.formats = readFormats(book, path);
    },
  });
  book.visit('xl/workbook.xml', {
    open(tag, attributes) {
      if (tag === 'workbookPr' && isSet(attributes.date1904)) contents.epoch = 24_107;
      if (tag === 'calcPr') contents.uncalculated = isSet(attributes.fullCalcOnLoad);
      if (tag !== 'sheet') return;
      const path = sheetPaths.get(Object.entries(attributes).find(([key]) => key.endsWith(':id'))?.[1]);
      if (path)
        contents.sheets.push({ name: attributes.name ?? '', path, hidden: /hidden/i.test(attributes.state ?? '') });
    },
  });
  return contents;
}

/** A cell as a CSV file would spell it, with all its digits. Error cells keep their text, such as #N/A. */
function spellCell(
  { t: type = 'n', s: style }: Attributes,
  stored: string,
  { strings, formats, epoch }: Contents,
): string {
  if (stored === '') return '';
  if (type === 's') return strings[Number(stored)] ?? '';
  if (type === 'd') return stored.replace(/T00:00:00(\.0+)?Z?$/, '');
  const value = type === 'n' ? parseNumber(stored.trim()) : NaN;
  if (Number.isNaN(value)) return unescape(stored);
  const format = formats[Number(style ?? 0)] ?? '';
  if (format === 'date') return spell(new Date(1000 * Math.round((value - epoch) * 86_400)));
  return Number.isSafeInteger(value) && value >= 0 ? String(value).padStart(format.length, '0') : String(value);
}

/** The column of a reference such as AB12, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = 26 * column + (reference.charCodeAt(at) & 31);
  return column - 1;
}

function readSheet(book: Workbook, sheet: Sheet, contents: Contents): TableBuilder {
  const source = contents.sheets.length > 1 ? `${book.name}, sheet ${quote(sheet.name)}` : book.name;
  const builder = new TableBuilder(source, { unit: 'sheet row' });
  let cells: string[] = [];
  let cell: Attributes = {};
  let [row, column, rowCount, width] = [0, -1, 0, 0];
  let [stored, formula, phonetic] = ['', false, false];

  function addCell(): void {
    const noResult = formula && (stored === '' ? cell.t !== 'str' : contents.uncalculated && stored === '0');
    const text = noResult ? UNCALCULATED : spellCell(cell, stored, contents);
    if (text === '') return;
    if (column < 0 || column >= MAX_COLUMNS) throw book.damaged();
    while (cells.length < column) cells.push('');
    cells[column] = text;
  }

  function addRow(): void {
    width = Math.max(width, cells.length);
    if (++rowCount * width > MAX_CELLS) {
      throw new InputError(`${source} has more than ${MAX_CELLS} cells, which is the limit. Save it as CSV.`);
    }
    builder.add(cells, row);
  }

  book.visit(sheet.path, {
    open(tag, attributes) {
      if (tag === 'row') [row, column, cells] = [Number(attributes.r ?? row + 1), -1, []];
      else if (tag === 'f') formula = true;
      else if (tag === 'rPh') phonetic = true;
      else if (tag === 'c') {
        [cell, stored, formula, phonetic] = [attributes, '', false, false];
        column = cell.r ? columnOf(cell.r) : column + 1;
      }
    },
    close(tag, text) {
      if (tag === 'v' || (tag === 't' && !phonetic)) stored += text;
      else if (tag === 'c') addCell();
      else if (tag === 'row' && cells.length > 0) addRow();
    },
  });
  return builder;
}

/** The sheet of this name, or else the only visible sheet that holds anything. */
export async function parseXlsx(source: Source, name: string | undefined): Promise<Table> {
  const book = new Workbook(source.name, await source.read(0, source.size));
  const contents = readContents(book);
  const { sheets } = contents;
  if (name !== undefined) {
    const sheet =
      sheets.find((each) => each.name === name) ?? sheets.find((each) => foldName(each.name) === foldName(name));
    if (sheet) return readSheet(book, sheet, contents).finish();
    throw new InputError(
      `${source.name} has no sheet ${quote(name)}. ${suggest(
        name,
        sheets.map((each) => each.name),
      )}`,
    );
  }
  const visible = sheets.filter(({ hidden }) => !hidden);
  let only: TableBuilder | undefined;
  for (const sheet of visible) {
    const builder = readSheet(book, sheet, contents);
    if (builder.isEmpty()) continue;
    if (only) {
      throw new InputError(
        `${source.name} has several sheets: ${listNames(visible.map((each) => each.name))}. Choose one with the ` +
          `file's option "sheet", as in {"path": "data.xlsx", "sheet": ${quote(visible[0].name)}}.`,
      );
    }
    only = builder;
  }
  if (!only) throw new InputError(`${source.name} is empty. It needs a header and rows of data.`);
  return only.finish();
}
