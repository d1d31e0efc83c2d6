import { BORDER } from './pattern.js';

/**
 * The plan of a multifrontal factorisation. Each front follows its subtree at once, and the last is the border's.
 * Rows go by their place in the elimination order.
 */
export interface AssemblyTree {
  /** The place of each of the matrix's rows. */
  readonly place: Int32Array;
  /** Front f is to eliminate the rows from pivotStart[f] up to pivotStart[f + 1]. */
  readonly pivotStart: Int32Array;
  /** The later rows that front f updates stand in `boundary` from boundaryStart[f] on, in increasing order. */
  readonly boundaryStart: Int32Array;
  readonly boundary: Int32Array;
  readonly childCount: Int32Array;
}

/** Blocks count as dense while their fronts hold at most this many numbers for each entry of the pattern. */
const DENSE_FILL = 6;

/** The entries in the pivot columns of a front's lower triangle. */
export function frontEntries(pivots: number, boundary: number): number {
  return (pivots * (pivots + 1)) / 2 + pivots * boundary;
}

/** One front for each block, all with the border rows that `touches` flags. Undefined if that would be wasteful. */
export function denseBlockTree(blocks: Int32Array, touches: Int32Array, entries: number): AssemblyTree | undefined {
  const members = new Map<number, number[]>();
  const apart: number[] = [];
  const touching: number[] = [];
  for (let row = 0; row < blocks.length; row++) {
    const block = blocks[row];
    const rows = block === BORDER ? (touches[row] ? touching : apart) : members.get(block);
    if (rows) rows.push(row);
    else members.set(block, [row]);
  }
  let stored = frontEntries(apart.length + touching.length, 0);
  for (const rows of members.values()) stored += frontEntries(rows.length, touching.length);
  if (stored > DENSE_FILL * entries) return undefined;

  const fronts = [...members.values(), apart.concat(touching)];
  const place = new Int32Array(blocks.length);
  const pivotStart = new Int32Array(fronts.length + 1);
  const boundaryStart = new Int32Array(fronts.length + 1);
  const boundary = new Int32Array(members.size * touching.length);
  const shared = Int32Array.from(touching, (_, i) => blocks.length - touching.length + i);
  fronts.forEach((rows, front) => {
    for (let i = 0; i < rows.length; i++) place[rows[i]] = pivotStart[front] + i;
    pivotStart[front + 1] = pivotStart[front] + rows.length;
    if (front < members.size) boundary.set(shared, boundaryStart[front]);
    boundaryStart[front + 1] = Math.min(front + 1, members.size) * shared.length;
  });
  const childCount = new Int32Array(fronts.length);
  childCount[members.size] = members.size;
  return { place, pivotStart, boundaryStart, boundary, childCount };
}
