import { createReadStream } from 'node:fs';
import { InputError } from '../base/errors.js';

const CHUNK_BYTES = 1 << 18;

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'there is no such file. Check the path.',
  ENOTDIR: 'there is no such file. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied.',
  ERR_ENCODING_INVALID_ENCODED_DATA: 'it is not UTF-8 text. Save it as UTF-8.',
};

function encodingOf(start: Uint8Array): string {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  return start[0] === 0xfe && start[1] === 0xff ? 'utf-16be' : 'utf-8';
}

/** A file's text in pieces, without its byte-order mark. It is UTF-8, or UTF-16 with a mark. */
export async function* readTextChunks(path: string): AsyncGenerator<string> {
  try {
    let decoder: TextDecoder | undefined;
    for await (const bytes of createReadStream(path, { highWaterMark: CHUNK_BYTES }) as AsyncIterable<Uint8Array>) {
      decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
      const text = decoder.decode(bytes, { stream: true });
      if (text.includes('\0')) throw new Error('it is not UTF-8 text. Save it as UTF-8.');
      yield text;
    }
    decoder?.decode();
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot read ${path}: ${REASONS[code ?? ''] ?? message}`);
  }
}
