/** Cells as text: row i reads `levels[codes[i]]`. Levels are in order of first appearance. */
export interface Labels {
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/** A file does not say which columns are ids, so a column keeps both readings for as long as both are plausible. */
export interface Column {
  /** NaN where a cell is not a number. */
  readonly values: Float64Array;
  /** Absent for columns that came as numbers, and for measurements. */
  readonly labels?: Labels;
  /** For a measurement read from text: the cells that are not numbers, by row. */
  readonly strays?: ReadonlyMap<number, string>;
}

/** A column with more distinct fractional numbers than this is a measurement, and its spellings are not kept. */
export const MAX_FRACTIONAL_IDS = 10_000;

const DECIMAL = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const MISSING = new Set(['', 'NA', '.', 'NaN', 'nan', '#N/A']);

export function isMissing(text: string): boolean {
  return MISSING.has(text);
}

/** Stricter than `Number`, which reads an empty cell as 0 and `0x1F` as 31. */
export function parseNumber(text: string): number {
  return DECIMAL.test(text) ? Number(text) : NaN;
}

/** A substring keeps its whole parent, a chunk of the file, in memory. A copy does not. */
function detach(text: string): string {
  return ` ${text}`.slice(1);
}

/** Collects the cells of one column as they are read. */
export class ColumnBuilder {
  private size = 0;
  private codes = new Int32Array(256);
  private readonly codeOf = new Map<string, number>();
  private levels: string[] = [];
  private levelValues: number[] = [];
  private fractionalLevels = 0;
  /** Takes over from the codes once the column proves to be a measurement. */
  private measurements: Float64Array | undefined;
  private readonly strays = new Map<number, string>();

  add(text: string): void {
    if (this.measurements) this.addMeasurement(this.measurements, text);
    else this.addLabel(text);
  }

  finish(): Column {
    if (this.measurements) return { values: this.measurements.slice(0, this.size), strays: this.strays };
    return { values: this.decode(), labels: { codes: this.codes.slice(0, this.size), levels: this.levels } };
  }

  private addLabel(text: string): void {
    if (this.size === this.codes.length) {
      const full = this.codes;
      this.codes = new Int32Array(2 * this.size);
      this.codes.set(full);
    }
    const code = this.codeOf.get(text) ?? this.addLevel(detach(text));
    this.codes[this.size++] = code;
    if (this.fractionalLevels > MAX_FRACTIONAL_IDS) this.forgetSpellings();
  }

  private addLevel(text: string): number {
    const value = parseNumber(text);
    if (Number.isFinite(value) && !Number.isInteger(value)) this.fractionalLevels++;
    this.codeOf.set(text, this.levels.length);
    this.levelValues.push(value);
    return this.levels.push(text) - 1;
  }

  private addMeasurement(values: Float64Array, text: string): void {
    if (this.size === values.length) {
      this.measurements = new Float64Array(2 * this.size);
      this.measurements.set(values);
      values = this.measurements;
    }
    const value = parseNumber(text);
    if (Number.isNaN(value) && text !== '') this.strays.set(this.size, detach(text));
    values[this.size++] = value;
  }

  private decode(): Float64Array {
    const values = new Float64Array(this.size);
    for (let row = 0; row < values.length; row++) values[row] = this.levelValues[this.codes[row]];
    return values;
  }

  private forgetSpellings(): void {
    this.measurements = this.decode();
    this.measurements.forEach((value, row) => {
      if (Number.isNaN(value)) this.strays.set(row, this.levels[this.codes[row]]);
    });
    this.codeOf.clear();
    this.codes = new Int32Array(0);
    this.levels = [];
    this.levelValues = [];
  }
}

/** What a cell says, as nearly as is known. */
export function cellText({ values, labels, strays }: Column, row: number): string {
  if (labels) return labels.levels[labels.codes[row]];
  return Number.isNaN(values[row]) ? (strays?.get(row) ?? '') : String(values[row]);
}

/** Each distinct number as a level. */
export function labelNumbers(values: Float64Array): Labels {
  const codes = new Int32Array(values.length);
  const codeOf = new Map<number, number>();
  let code = 0;
  for (let row = 0; row < values.length; row++) {
    if (row === 0 || values[row] !== values[row - 1]) {
      code = codeOf.get(values[row]) ?? codeOf.size;
      codeOf.set(values[row], code);
    }
    codes[row] = code;
  }
  return { codes, levels: Array.from(codeOf.keys(), String) };
}
