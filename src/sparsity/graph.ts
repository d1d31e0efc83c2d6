import type { Pattern } from './pattern.js';

/** Both triangles of a symmetric pattern as compressed sparse columns, without the diagonal or repeats. */
export interface Graph {
  readonly start: Int32Array;
  readonly neighbours: Int32Array;
}

export function graphOf(size: number, pattern: Pattern): Graph {
  const start = columnEnds(size, pattern);
  const neighbours = new Int32Array(start[size]);
  const { rows, columns } = pattern;
  for (let entry = 0; entry < rows.length; entry++) {
    if (rows[entry] === columns[entry]) continue;
    neighbours[--start[rows[entry]]] = columns[entry];
    neighbours[--start[columns[entry]]] = rows[entry];
  }
  dropRepeats(size, start, neighbours);
  return { start, neighbours };
}

function columnEnds(size: number, { rows, columns }: Pattern): Int32Array {
  const ends = new Int32Array(size + 1);
  for (let entry = 0; entry < rows.length; entry++) {
    if (rows[entry] === columns[entry]) continue;
    ends[rows[entry]]++;
    ends[columns[entry]]++;
  }
  for (let column = 0; column < size; column++) ends[column + 1] += ends[column];
  return ends;
}

function dropRepeats(size: number, start: Int32Array, neighbours: Int32Array): void {
  const seenIn = new Int32Array(size).fill(-1);
  let kept = 0;
  for (let column = 0; column < size; column++) {
    const from = start[column];
    start[column] = kept;
    for (let at = from; at < start[column + 1]; at++) {
      const row = neighbours[at];
      if (seenIn[row] !== column) neighbours[kept++] = row;
      seenIn[row] = column;
    }
  }
  start[size] = kept;
}

/** The array itself if it has `length` places, else a longer copy. */
export function withRoom(array: Int32Array, length: number): Int32Array {
  if (length <= array.length) return array;
  const longer = new Int32Array(2 * length);
  longer.set(array);
  return longer;
}
