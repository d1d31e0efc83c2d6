import { InputError } from '../base/errors.js';
import { readTextChunks } from './text.node.js';

/** Below the longest string that V8 can hold. */
const MAX_JSON_CHARACTERS = 500_000_000;

/** The line of the position that JSON.parse names, where it names one. */
function lineOf(text: string, message: string): string {
  const position = /at position (\d+)/.exec(message)?.[1];
  return position === undefined ? '' : `, line ${text.slice(0, Number(position)).split('\n').length},`;
}

export async function readJson(path: string): Promise<unknown> {
  let text = '';
  for await (const chunk of readTextChunks(path)) {
    text += chunk;
    if (text.length > MAX_JSON_CHARACTERS) {
      throw new InputError(`${path} has more than ${MAX_JSON_CHARACTERS} characters, the limit for JSON. Use CSV.`);
    }
  }
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as SyntaxError;
    throw new InputError(
      `${path}${lineOf(text, message)} is not valid JSON: ${message.replace(/[\s\p{Cc}]+/gu, ' ')}.`,
    );
  }
}
