const LINE_WIDTH = 100;

/** To `digits` significant figures, in scientific notation only where it is very large or small. */
export function formatNumber(value: number, digits = 6): string {
  if (!Number.isFinite(value)) return 'n/a';
  if (value === 0) return '0';
  return Math.abs(value) < 1e-4 ? value.toExponential(digits - 1) : value.toPrecision(digits);
}

/** The size of an error, to two figures. */
export function formatError(value: number): string {
  return Number.isFinite(value) ? value.toExponential(1) : 'n/a';
}

/** A p-value, to three figures. One that underflows is not zero. */
export function formatProbability(value: number): string {
  return value < 1e-300 ? '<1e-300' : formatNumber(value, 3);
}

/** Escapes control characters, so that a name in the data cannot break a line or command a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** Lines whose first column is aligned left and the others right. */
export function alignColumns(rows: readonly (readonly string[])[]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column]?.length ?? 0)));
  return rows.map((row) =>
    row
      .map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column])))
      .join('   ')
      .trimEnd(),
  );
}

/** A heading and its text, wrapped at spaces with a hanging indent. */
export function field(heading: string, text: string, indent: number): string[] {
  const lines = [heading.padEnd(indent - 1)];
  for (const word of printable(text).split(' ')) {
    const line = lines[lines.length - 1];
    if (line.length >= indent && line.length + word.length >= LINE_WIDTH) lines.push(' '.repeat(indent) + word);
    else lines[lines.length - 1] = `${line} ${word}`;
  }
  return lines;
}
