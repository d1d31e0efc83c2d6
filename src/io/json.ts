import { InputError } from '../base/errors.js';

function placeAt(path: string, text: string, position: number): string {
  return `${path}, line ${text.slice(0, position).split('\n').length}`;
}

function parse(path: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    const position = /at position (\d+)/.exec(message)?.[1];
    const place = position === undefined ? path : `${placeAt(path, text, Number(position))},`;
    throw new InputError(`${place} is not valid JSON: ${message.replace(/[\s\p{Cc}]+/gu, ' ')}.`);
  }
}

/** In valid JSON: a string, with a colon if it is a key; a brace; or a whole number of 16 digits or more. */
const TOKENS = /("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]|(?<![\d.])\d{16,}(?![\d.eE])/g;

/** JSON.parse silently keeps the last of two equal keys, and rounds long ids until they merge. */
function refuseLosses(path: string, text: string): void {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of text.matchAll(TOKENS)) {
    if (token === '{') open.push(new Set());
    else if (token === '}') open.pop();
    else if (colon) {
      const keys = open[open.length - 1];
      if (keys.has(key))
        throw new InputError(`${placeAt(path, text, index)}: the key ${key.slice(0, 60)} is given twice. Keep one.`);
      keys.add(key);
    } else if (!key && String(Number(token)) !== token) {
      throw new InputError(
        `${placeAt(path, text, index)}: ${token} has too many digits for a JSON number. Put it in quotes.`,
      );
    }
  }
}

/** `path` names the file in messages. */
export function parseJson(path: string, text: string): unknown {
  const value = parse(path, text);
  refuseLosses(path, text);
  return value;
}
