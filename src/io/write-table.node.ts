import Papa from 'papaparse';
import { writeText } from './write-text.node.js';

const CHUNK_CHARACTERS = 1 << 16;

type NumericColumns = Readonly<Record<string, ArrayLike<number>>>;

function* csvChunks(columns: NumericColumns): Generator<string> {
  const values = Object.values(columns);
  let chunk = `${Papa.unparse([Object.keys(columns)], { escapeFormulae: true })}\n`;
  for (let row = 0; row < values[0].length; row++) {
    // JavaScript prints the shortest text that reads back as the same number.
    chunk += `${values.map((column) => column[row]).join(',')}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** Streams columns of numbers, all of one length, to a CSV file without losing a digit. */
export function writeTable(path: string, columns: NumericColumns): Promise<void> {
  return writeText(path, csvChunks(columns));
}
