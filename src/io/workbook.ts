import { unzipSync } from 'fflate';
import { Parser } from 'htmlparser2';
import { InputError } from '../base/errors.js';

const MAX_PART_BYTES = 1_000_000_000;
/** Sheets shrink about tenfold when zipped. A large part that shrank far more is not data. */
const MAX_EXPANSION = 200;
const SMALL_PART_BYTES = 10_000_000;
const CHUNK_BYTES = 1 << 16;

export type Attributes = Readonly<Record<string, string | undefined>>;

interface Visitor {
  open?(tag: string, attributes: Attributes): void;
  /** `text` is what the element holds, if it has no children. */
  close?(tag: string, text: string): void;
}

/** The XML parts of a zipped workbook. */
export class Workbook {
  constructor(
    readonly name: string,
    private readonly zipped: Uint8Array,
  ) {}

  damaged(): InputError {
    return new InputError(
      `Cannot read ${this.name}: it is cut short, damaged or not an xlsx workbook. Save it again as xlsx or CSV.`,
    );
  }

  /** Walks through a part. Tags come without their namespace prefix. */
  visit(path: string, visitor: Visitor): void {
    const bytes = this.unzip(path);
    const local = (tag: string): string => tag.slice(tag.indexOf(':') + 1);
    let text = '';
    let ended = false;
    const parser = new Parser(
      {
        onopentag: (tag, attributes) => {
          text = '';
          visitor.open?.(local(tag), attributes);
        },
        ontext: (piece) => (text += piece),
        onclosetag: (tag) => {
          // The parser closes at the end whatever the file left open.
          if (ended) throw this.damaged();
          visitor.close?.(local(tag), text);
        },
      },
      { xmlMode: true },
    );
    const decoder = new TextDecoder();
    for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
      parser.write(decoder.decode(bytes.subarray(start, start + CHUNK_BYTES), { stream: true }));
    }
    ended = true;
    parser.end();
  }

  private unzip(path: string): Uint8Array {
    let part: Uint8Array | undefined;
    try {
      [part] = Object.values(
        unzipSync(this.zipped, {
          filter: ({ name, originalSize }) => name.toLowerCase() === path.toLowerCase() && this.checkSize(originalSize),
        }),
      );
    } catch (error) {
      if (error instanceof InputError) throw error;
    }
    if (!part) throw this.damaged();
    return part;
  }

  private checkSize(size: number): true {
    const limit = Math.min(MAX_PART_BYTES, Math.max(SMALL_PART_BYTES, MAX_EXPANSION * this.zipped.length));
    if (size <= limit) return true;
    throw new InputError(
      `${this.name} unpacks to ${size} bytes, and the limit for a workbook of its size is ${limit}. Save the sheet as CSV.`,
    );
  }
}
