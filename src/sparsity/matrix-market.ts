import type { SparseMatrix } from './triplets.js';

const ENTRIES_PER_CHUNK = 1 << 14;

/** The matrix in Matrix Market's coordinate format, in pieces. Values read back exactly. */
export function* matrixMarket(matrix: SparseMatrix): Generator<string> {
  const { rows, columns, values } = matrix;
  yield `%%MatrixMarket matrix coordinate ${values ? 'real' : 'pattern'} ${matrix.symmetric ? 'symmetric' : 'general'}\n`;
  yield `${matrix.rowCount} ${matrix.columnCount} ${rows.length}\n`;
  for (let first = 0; first < rows.length; first += ENTRIES_PER_CHUNK) {
    const end = Math.min(first + ENTRIES_PER_CHUNK, rows.length);
    let chunk = '';
    for (let k = first; k < end; k++) chunk += `${rows[k] + 1} ${columns[k] + 1}${values ? ` ${values[k]}` : ''}\n`;
    yield chunk;
  }
}
