import { csvLine, type CsvCell } from './csv.js';

/** The lines of a CSV file of rows that all have the first one's keys. Null is an empty cell. */
export function* tidyCsv(rows: readonly object[]): Generator<string> {
  if (rows.length > 0) yield csvLine(Object.keys(rows[0]));
  for (const row of rows) yield csvLine(Object.values(row).map((cell: CsvCell | null) => cell ?? ''));
}

/** The lines of an object as JSON, with each entry of a list on a line of its own. */
export function* tidyJson(document: object): Generator<string> {
  let opening = '{';
  for (const [key, value] of Object.entries(document) as [string, unknown][]) {
    yield `${opening}\n  ${JSON.stringify(key)}: `;
    opening = ',';
    if (!Array.isArray(value) || value.length === 0) yield JSON.stringify(value);
    else {
      for (let at = 0; at < value.length; at++) yield `${at === 0 ? '[' : ','}\n    ${JSON.stringify(value[at])}`;
      yield '\n  ]';
    }
  }
  yield '\n}\n';
}
