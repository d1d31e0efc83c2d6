export type CsvCell = string | number | boolean;

/** Where a formula could begin: at the start, or after a sign at which a spreadsheet in some locale splits cells. */
const FORMULA_START = /(^|[;\t\r\n])(?=[ "\u00a0\ufeff]*[=+\-@＝＋－＠])|^(?=[\t\r\n])/g;

/** Numbers keep every digit, and are empty if not finite. Text that could run as a formula gains an apostrophe. */
function csvCell(cell: CsvCell): string {
  if (typeof cell === 'number') return Number.isFinite(cell) ? String(cell) : '';
  const text = String(cell).replace(FORMULA_START, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One record, with its line end. */
export function csvLine(cells: readonly CsvCell[]): string {
  return `${cells.map(csvCell).join(',')}\n`;
}
