import type { DecimalMark } from '../data/decimal.js';

/** A file's bytes, wherever they are kept. */
export interface Source {
  /** Names the file in messages. */
  readonly name: string;
  readonly size: number;
  /** The bytes from `start` up to `end`, or up to the end of the file. */
  read(start: number, end: number): Promise<Uint8Array>;
}

/** Settles what a file does not say about itself. */
export interface TableOptions {
  /** The sheet of a workbook that has several. */
  readonly sheet?: string;
  /** The decimal mark of a CSV file. */
  readonly decimal?: DecimalMark;
  /** The encoding of a text file with no byte-order mark, such as `windows-1250`. */
  readonly encoding?: string;
}

export function sourceOf(name: string, bytes: Uint8Array): Source {
  return { name, size: bytes.length, read: async (start, end) => bytes.subarray(start, end) };
}
