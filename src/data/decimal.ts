export type DecimalMark = '.' | ',';

/** Stricter than `Number`, which reads an empty cell as 0 and `0x1F` as 31. Takes trimmed text. */
export function parseNumber(text: string): number {
  // Every other form that Number reads is empty, ends in the y of Infinity, or has a letter for its base.
  const second = text.charCodeAt(1) | 32;
  const hasBase = second === 120 || second === 111 || second === 98;
  return text === '' || hasBase || text.charCodeAt(text.length - 1) === 121 ? NaN : Number(text);
}

const EITHER_WAY = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const GROUPED = {
  '.': /^[+-]?[1-9]\d{0,2}([, '’\u00a0\u202f])\d{3}(?:\1\d{3})*(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([. '’\u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};

/** Whether the mark could be a decimal mark or a thousands separator, as in 1,234. */
export function readsEitherWay(text: string): boolean {
  return EITHER_WAY.test(text);
}

/** A number with this decimal mark. `1,234` counts as thousands only if the mark is `certain`. */
export function parseDecimal(text: string, mark: DecimalMark, certain: boolean): number {
  const value = mark === '.' ? parseNumber(text) : text.includes('.') ? NaN : parseNumber(text.replace(',', '.'));
  if (!Number.isNaN(value)) return value;
  if (text[0] === '−') return parseDecimal(`-${text.slice(1)}`, mark, certain);
  const separator = GROUPED[mark].exec(text)?.[1];
  if (separator === undefined || (!certain && readsEitherWay(text))) return NaN;
  return Number(text.replaceAll(separator, '').replace(',', '.'));
}

/** The decimal mark that a cell proves, if it proves one. */
export function provenMark(text: string): DecimalMark | undefined {
  const mark = text.lastIndexOf(',') > text.lastIndexOf('.') ? ',' : '.';
  if (!text.includes(mark) || readsEitherWay(text)) return undefined;
  return Number.isNaN(parseDecimal(text, mark, false)) ? undefined : mark;
}

/** How the numbers of one file are written. Its columns add their evidence as they are read. */
export class Notation {
  readonly proven = new Set<DecimalMark>();

  constructor(
    /** The mark that the user named. */
    readonly given?: DecimalMark,
    /** The mark unless the file proves only the other. */
    readonly usual?: DecimalMark,
  ) {}

  /** The mark for a column whose own cells favour `own`. */
  mark(own: DecimalMark | undefined): DecimalMark | undefined {
    return this.given ?? (this.proven.size === 1 ? [...this.proven][0] : (this.usual ?? own));
  }
}
