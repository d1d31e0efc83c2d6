import { InputError } from '../base/errors.js';
import { quote } from '../data/wording.js';
import type { Source } from './source.js';

/** Small enough that the cells of a chunk are collected young. */
const CHUNK_BYTES = 1 << 16;
/** Below the longest string that V8 can hold. */
const MAX_WHOLE_BYTES = 500_000_000;

const REMEDY = 'Save it as UTF-8, or set the file\'s option "encoding", such as "windows-1250" or "macintosh".';

class Undecodable extends InputError {}

/** The encoding that a byte-order mark gives, or that the zero bytes of UTF-16 betray. */
function markedEncoding([first, second, third, fourth]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (second === 0 && fourth === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && third === 0) ? 'utf-16be' : undefined;
}

function decoderFor(source: Source, encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new InputError(`Cannot read ${source.name}: the encoding ${quote(encoding)} is not known. ${REMEDY}`);
  }
}

/** Seen through Windows-1252: an accent in UTF-8, an unassigned byte, or a word in another script. */
const NOT_WINDOWS_1252 = /[Â-Å][\u00a0-\u00bf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]|[\u0080-\u009f]|[¡-ÿ]{4}/;

async function* decode(source: Source, encoding: string, guessed = false): AsyncGenerator<string> {
  const decoder = decoderFor(source, encoding);
  for (let start = 0; start < source.size; start += CHUNK_BYTES) {
    const bytes = await source.read(start, start + CHUNK_BYTES);
    let text: string;
    try {
      // Always as a stream: some versions of Node otherwise read Windows-1252 as Latin-1.
      text = decoder.decode(bytes, { stream: true });
      if (start + CHUNK_BYTES >= source.size) text += decoder.decode();
    } catch {
      throw new Undecodable(`Cannot read ${source.name}: it is not valid ${encoding} text. ${REMEDY}`);
    }
    if (text.includes('\0')) {
      throw new InputError(
        `Cannot read ${source.name}: it is not text in UTF-8, UTF-16 or Windows-1252. Save it as UTF-8.`,
      );
    }
    const odd = guessed ? text.search(NOT_WINDOWS_1252) : -1;
    if (odd >= 0) {
      throw new InputError(
        `Cannot read ${source.name}: near ${quote(text.slice(Math.max(0, odd - 15), odd + 15))} it mixes encodings, ` +
          `or uses one other than UTF-8 and Windows-1252, so equal ids might not match. ${REMEDY}`,
      );
    }
    yield text;
  }
}

/** Gives `parse` the text in pieces. Unmarked text that proves not to be UTF-8 is given again as Windows-1252. */
export async function withText<T>(
  source: Source,
  encoding: string | undefined,
  parse: (chunks: AsyncIterable<string>) => Promise<T>,
): Promise<T> {
  const known = markedEncoding(await source.read(0, 4)) ?? encoding;
  try {
    return await parse(decode(source, known ?? 'utf-8'));
  } catch (error) {
    if (known || !(error instanceof Undecodable)) throw error;
    return parse(decode(source, 'windows-1252', true));
  }
}

/** The whole text, for formats that cannot be streamed. */
export async function wholeText(source: Source, encoding?: string): Promise<string> {
  if (source.size > MAX_WHOLE_BYTES) {
    throw new InputError(
      `${source.name} has more than ${MAX_WHOLE_BYTES} bytes, the limit for JSON and YAML. Use CSV.`,
    );
  }
  return withText(source, encoding, async (chunks) => {
    let text = '';
    for await (const chunk of chunks) text += chunk;
    return text;
  });
}
