import { parseJson } from './json.js';
import { withFile } from './source.node.js';
import { wholeText } from './text.js';

export async function readJson(path: string): Promise<unknown> {
  return parseJson(path, await withFile(path, wholeText));
}
