import { InputError } from '../base/errors.js';
import { checkOptions, oneOf, type OptionRule } from '../data/options.js';
import { toTable, type Table } from '../data/table.js';
import { parseJson } from './json.js';
import type { Source, TableOptions } from './source.js';
import { wholeText } from './text.js';

const TEXT: OptionRule = [(value) => typeof value === 'string', 'text, in quotes'];
const OPTIONS = {
  csv: { decimal: oneOf(['.', ',']), encoding: TEXT },
  json: { encoding: TEXT },
  xlsx: { sheet: TEXT },
  parquet: {},
};
type Format = keyof typeof OPTIONS;

/** Binary formats go by their first bytes, since files get renamed. */
async function formatOf(source: Source): Promise<Format> {
  const start = String.fromCharCode(...(await source.read(0, 4)));
  if (start === 'PK\x03\x04') return 'xlsx';
  if (start === 'PAR1') return 'parquet';
  const compound = start === '\xd0\xcf\x11\xe0';
  if (compound || start.startsWith('\x1f\x8b') || /\.(dta|rds|rdata|sav|sas7bdat|mat|feather)$/i.test(source.name)) {
    const what = compound ? 'an old .xls workbook or has a password' : 'compressed or in a format that is not read';
    throw new InputError(`Cannot read ${source.name}: it is ${what}. Save it as plain CSV, xlsx or Parquet.`);
  }
  return /\.json$/i.test(source.name) ? 'json' : 'csv';
}

/** A table from a CSV, TSV, xlsx, Parquet or JSON file. Only the library for its format is loaded. */
export async function parseTable(source: Source, options: TableOptions = {}): Promise<Table> {
  const format = await formatOf(source);
  checkOptions(`the ${format} file ${source.name}`, options, OPTIONS[format]);
  if (format === 'xlsx') return (await import('./xlsx.js')).parseXlsx(source, options.sheet);
  if (format === 'parquet') return (await import('./parquet.js')).parseParquet(source);
  if (format === 'csv') return (await import('./csv.js')).parseCsv(source, options);
  return toTable(parseJson(source.name, await wholeText(source, options.encoding)), source.name);
}

/** The contents of a spec, not yet checked: YAML if the file's name says so, and otherwise JSON. */
export async function parseSpec(source: Source): Promise<unknown> {
  const text = await wholeText(source);
  return /\.ya?ml$/i.test(source.name)
    ? (await import('./yaml.js')).parseYaml(source.name, text)
    : parseJson(source.name, text);
}
