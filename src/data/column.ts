import { InputError } from '../base/errors.js';
import { parseDecimal, parseNumber, provenMark, readsEitherWay, type DecimalMark, type Notation } from './decimal.js';
import { quote } from './wording.js';

export { parseNumber };

/** Cells as text: row i reads `levels[codes[i]]`. Levels are in order of first appearance. */
export interface Labels {
  readonly codes: Int32Array;
  readonly levels: readonly string[];
}

/** A file does not say which columns are ids, so a column keeps both readings for as long as both are plausible. */
export interface Column {
  /** NaN where a cell is not a number. Reading it refuses a column whose decimal mark is in doubt. */
  readonly values: Float64Array;
  /** Absent for columns that came as numbers, and for measurements. */
  readonly labels?: Labels;
  /** For a measurement read from text: the cells that are not numbers, by row. */
  readonly strays?: ReadonlyMap<number, string>;
}

/** A column with more distinct fractional numbers than this is a measurement, and its spellings are not kept. */
export const MAX_FRACTIONAL_IDS = 10_000;

const MISSING = new Set(['', 'NA', '.', 'NaN', 'nan', '#N/A']);

export function isMissing(text: string): boolean {
  return MISSING.has(text);
}

/** A substring keeps its whole parent, a chunk of the file, in memory. A copy does not. */
function detach(text: string): string {
  return ` ${text}`.slice(1);
}

function isPlainInteger(text: string, value: number): boolean {
  return Number.isSafeInteger(value) && String(value) === text;
}

function ambiguous(place: string, text: string): InputError {
  return new InputError(
    `${place}: ${quote(text)} is ambiguous: it may mean ${text.replace(',', '.')} or ${text.replace(/[.,]/, '')}. ` +
      'Save the file without thousands separators, or set the file\'s option "decimal" to "." or ",".',
  );
}

export interface ColumnOptions {
  /** Without one, numbers have a decimal point and no separators. */
  readonly notation?: Notation;
  /** A guess at the number of rows, which saves copies. */
  readonly expectedRows?: number;
}

/** Collects the cells of one column as they are read: as codes, until their numbers alone say enough. */
export class ColumnBuilder {
  private size = 0;
  private codes = new Int32Array(16);
  private readonly codeOf = new Map<string, number>();
  private levels: string[] = [];
  private readonly fractions = { '.': 0, ',': 0 };
  private plainIntegers = true;
  /** Takes over from the codes for a measurement, and for many whole numbers that can be spelled again. */
  private numbers: Float64Array | undefined;
  private mark: DecimalMark = '.';
  private readonly strays = new Map<number, string>();

  constructor(private readonly options: ColumnOptions = {}) {}

  add(text: string): void {
    if (this.numbers) this.addNumber(this.numbers, text);
    else this.addLabel(text);
  }

  /** Call it once the whole file is read. `place` names a row of this column. */
  finish(place: (row: number) => string = (row) => `data row ${row + 1}`): Column {
    if (this.numbers) {
      const values = this.trim(this.numbers);
      return this.plainIntegers ? { values } : { values, strays: this.strays };
    }
    const { levels } = this;
    const codes = (this.codes = this.trim(this.codes));
    this.codeOf.clear();
    const read = (): Float64Array => {
      const mark = this.options.notation ? this.options.notation.mark(this.favouredMark()) : '.';
      const levelValues = levels.map((text) => (!mark && readsEitherWay(text) ? NaN : this.parse(text, mark ?? '.')));
      const doubt = levels.findIndex((text, code) => Number.isNaN(levelValues[code]) && readsEitherWay(text));
      if (doubt >= 0 && this.options.notation) throw ambiguous(place(codes.indexOf(doubt)), levels[doubt]);
      return this.decode(levelValues, this.size);
    };
    let values: Float64Array | undefined;
    return {
      labels: { codes, levels },
      // Ids and unused columns are never read as numbers.
      get values() {
        return (values ??= read());
      },
    };
  }

  private parse(text: string, mark: DecimalMark): number {
    const { notation } = this.options;
    return notation ? parseDecimal(text, mark, notation.given !== undefined) : parseNumber(text);
  }

  private favouredMark(): DecimalMark | undefined {
    const lead = this.fractions['.'] - this.fractions[','];
    return lead === 0 ? undefined : lead > 0 ? '.' : ',';
  }

  /** Room that is never written takes no memory, so a generous guess costs nothing. */
  private capacity(): number {
    return Math.max(2 * this.size, this.size < 1024 ? 0 : (this.options.expectedRows ?? 0));
  }

  private trim<T extends Int32Array | Float64Array>(array: T): T {
    return (array.length > 1.5 * this.size ? array.slice(0, this.size) : array.subarray(0, this.size)) as T;
  }

  private addLabel(text: string): void {
    if (this.size === this.codes.length) {
      const full = this.codes;
      this.codes = new Int32Array(this.capacity());
      this.codes.set(full);
    }
    const known = this.codeOf.get(text);
    this.codes[this.size++] = known ?? this.addLevel(detach(text));
    if (known !== undefined || this.levels.length <= MAX_FRACTIONAL_IDS) return;
    if (this.plainIntegers || this.fractions['.'] + this.fractions[','] > MAX_FRACTIONAL_IDS) this.forgetSpellings();
  }

  private addLevel(spelled: string): number {
    // An accent is the same whether it is stored with its letter or after it.
    const text = spelled.normalize();
    const code = this.codeOf.get(text) ?? this.levels.push(text) - 1;
    this.codeOf.set(text, code).set(spelled, code);
    this.plainIntegers &&= isPlainInteger(text, Number(text));
    const { notation } = this.options;
    const proven = provenMark(text);
    if (proven) notation?.proven.add(proven);
    const mark = notation ? (notation.given ?? proven ?? notation.usual) : '.';
    if (mark && this.parse(text, mark) % 1) this.fractions[mark]++;
    return code;
  }

  private addNumber(numbers: Float64Array, text: string): void {
    const value = this.parse(text, this.mark);
    if (this.plainIntegers && !isPlainInteger(text, value)) return this.recallSpellings(numbers, text);
    if (this.size === numbers.length) {
      this.numbers = new Float64Array(this.capacity());
      this.numbers.set(numbers);
      numbers = this.numbers;
    }
    if (Number.isNaN(value) && text !== '') this.strays.set(this.size, detach(text));
    numbers[this.size++] = value;
  }

  private decode(levelValues: readonly number[], length: number): Float64Array {
    const values = new Float64Array(length);
    for (let row = 0; row < this.size; row++) values[row] = levelValues[this.codes[row]];
    return values;
  }

  private forgetSpellings(): void {
    this.mark = this.options.notation?.given ?? this.favouredMark() ?? '.';
    const levelValues = this.levels.map((text) => this.parse(text, this.mark));
    this.numbers = this.decode(levelValues, this.capacity());
    for (let row = 0; row < this.size; row++) {
      if (Number.isNaN(this.numbers[row])) this.strays.set(row, this.levels[this.codes[row]]);
    }
    this.codeOf.clear();
    this.codes = new Int32Array(16);
    this.levels = [];
  }

  /** Goes back to codes, because `text` is not a plain whole number like those before it. */
  private recallSpellings(numbers: Float64Array, text: string): void {
    const earlier = numbers.subarray(0, this.size);
    this.numbers = undefined;
    this.plainIntegers = false;
    this.size = 0;
    for (const value of earlier) this.addLabel(String(value));
    this.addLabel(text);
  }
}

/** What a cell says, as nearly as is known. */
export function cellText(column: Column, row: number): string {
  if (column.labels) return column.labels.levels[column.labels.codes[row]];
  const value = column.values[row];
  return Number.isNaN(value) ? (column.strays?.get(row) ?? '') : String(value);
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
