// The multifrontal method (Duff and Reid, 1983). Each front sums its columns of the matrix and the Schur complements
// of its children, which wait on a stack. Rows that find no stable pivot are delayed: they pass to the parent.
import { at, clear, copy, get, getInt, set, setInt } from '../memory';
import { eliminate, eliminationDoubles } from './pivots';
import { boundaryCount, boundaryOf, childCount, columnOf, firstPivot, frontCount, offsetOf, pivotCount } from './tree';
import { gather } from './vectors';

const FACTORED = 0;
const FACTOR_FULL = 1;
const STACK_FULL = 2;

/** Some columns of a packed triangle, preceded by this header and by the numbers of its rows. */
@unmanaged
export class Piece {
  previous: usize;
  size: i32;
  /** In the factor, the rows eliminated. On the stack, the rows delayed. Either come first. */
  leading: i32;
  next: usize;
}

export function rowsOf(piece: Piece): usize {
  return changetype<usize>(piece) + offsetof<Piece>();
}

export function valuesOf(piece: Piece): usize {
  return rowsOf(piece) + (((<usize>(piece.size + 1)) >> 1) << 3);
}

/** The factor is a list of pieces from `factorStart` up to `factorEnd`. */
export let factorStart: usize = 0;
export let factorEnd: usize = 0;
export let lastFactored: usize = 0;
let stackTop: usize = 0;
let stackEnd: usize = 0;
let lastStacked: usize = 0;

/** The number of entries in the first `columns` columns of a triangle. */
function entryCount(size: i32, columns: i32): i64 {
  return <i64>columns * size - ((<i64>columns * (columns - 1)) >> 1);
}

function fits(address: usize, doubles: i64, end: usize): bool {
  return <i64>address + (doubles << 3) <= <i64>end;
}

/** Writes a piece at `address`, which may overlap its source from below. */
function writePiece(
  address: usize,
  previous: usize,
  size: i32,
  leading: i32,
  rows: usize,
  values: usize,
  count: i32,
): usize {
  const piece = changetype<Piece>(address);
  piece.previous = previous;
  piece.size = size;
  piece.leading = leading;
  memory.copy(rowsOf(piece), rows, (<usize>size) << 2);
  copy(valuesOf(piece), values, count);
  piece.next = at(valuesOf(piece), count);
  return piece.next;
}

/** Lists a front's rows: those delayed by its children, its own pivots, and its boundary. */
function listRows(front: i32, rows: usize): void {
  let count = 0;
  let child = changetype<Piece>(lastStacked);
  for (let n = childCount(front); n > 0; n--, child = changetype<Piece>(child.previous)) {
    for (let i = 0; i < child.leading; i++) setInt(rows, count++, getInt(rowsOf(child), i));
  }
  for (let row = firstPivot(front); row < firstPivot(front + 1); row++) setInt(rows, count++, row);
  memory.copy(rows + ((<usize>count) << 2), boundaryOf(front), (<usize>boundaryCount(front)) << 2);
}

function delayedCount(front: i32): i32 {
  let count = 0;
  let child = changetype<Piece>(lastStacked);
  for (let n = childCount(front); n > 0; n--, child = changetype<Piece>(child.previous)) count += child.leading;
  return count;
}

function scaleColumn(target: usize, source: usize, scales: usize, j: i32, size: i32): void {
  const scale = get(scales, j);
  let i = j;
  for (; i + 1 < size; i += 2) {
    const scaled = f64x2.mul(v128.load(at(source, i)), v128.load(at(scales, i)));
    v128.store(at(target, i), f64x2.mul(scaled, f64x2.splat(scale)));
  }
  if (i < size) set(target, i, get(source, i) * get(scales, i) * scale);
}

/** Adds a child's Schur complement to the front. Its rows come in the same order there. */
function addChild(child: Piece, triangle: usize, size: i32, indexOfRow: usize): void {
  const count = child.size;
  const indices = rowsOf(child);
  for (let i = 0; i < count; i++) setInt(indices, i, getInt(indexOfRow, getInt(indices, i)));
  let source = valuesOf(child);
  for (let j = 0; j < count; j++) {
    const column = columnOf(triangle, size, getInt(indices, j));
    for (let i = j; i < count; i++, source += 8) {
      const target = at(column, getInt(indices, i));
      store<f64>(target, load<f64>(target) + load<f64>(source));
    }
  }
}

function factorFront(front: i32, matrix: usize, scales: usize, indexOfRow: usize): i32 {
  const delayed = delayedCount(front);
  const pivots = pivotCount(front);
  const summed = delayed + pivots;
  const size = summed + boundaryCount(front);
  // The gaps leave room for a piece's header below the rows, and for tiles that overhang the triangle.
  if (!fits(stackTop, entryCount(size, size) + size + eliminationDoubles(size) + 16, stackEnd)) return STACK_FULL;
  const entries = <i32>entryCount(size, size);
  const rows = at(stackTop, 2);
  const triangle = at(rows, size);
  const work = (at(triangle, entries + 4) + 63) & ~63;

  listRows(front, rows);
  for (let i = 0; i < size; i++) setInt(indexOfRow, getInt(rows, i), i);
  const own = at(triangle, <i32>entryCount(size, delayed));
  const filled = <i32>entryCount(size, summed);
  clear(triangle, <i32>entryCount(size, delayed));
  clear(at(triangle, filled), entries + 4 - filled);
  const ownSize = size - delayed;
  const columns = at(matrix, offsetOf(front));
  gather(work, scales, rows + ((<usize>delayed) << 2), ownSize);
  for (let j = 0; j < pivots; j++)
    scaleColumn(columnOf(own, ownSize, j), columnOf(columns, ownSize, j), work, j, ownSize);
  for (let n = childCount(front); n > 0; n--) {
    const child = changetype<Piece>(lastStacked);
    addChild(child, triangle, size, indexOfRow);
    stackTop = lastStacked;
    lastStacked = child.previous;
  }

  const done = eliminate(triangle, rows, size, summed, work);
  const kept = <i32>entryCount(size, done);
  if (!fits(factorEnd, kept + (size >> 1) + 3, at(matrix, offsetOf(front + 1)))) return FACTOR_FULL;
  const factored = factorEnd;
  factorEnd = writePiece(factored, lastFactored, size, done, rows, triangle, kept);
  lastFactored = factored;
  const stacked = stackTop;
  const rest = rows + ((<usize>done) << 2);
  stackTop = writePiece(stacked, lastStacked, size - done, summed - done, rest, at(triangle, kept), entries - kept);
  lastStacked = stacked;
  return FACTORED;
}

/**
 * Factors diag(scales)·A·diag(scales). The factor starts some way below the stored matrix and overwrites the columns
 * already read. Returns 0, or 1 if it caught up with the unread ones, or 2 if the stack ran out.
 */
export function ldlFactor(
  factor: usize,
  matrix: usize,
  scales: usize,
  indexOfRow: usize,
  stack: usize,
  stackDoubles: i32,
): i32 {
  factorStart = factor;
  factorEnd = factor;
  lastFactored = 0;
  stackTop = stack;
  stackEnd = at(stack, stackDoubles);
  lastStacked = 0;
  for (let front = 0; front < frontCount; front++) {
    const outcome = factorFront(front, matrix, scales, indexOfRow);
    if (outcome !== FACTORED) return outcome;
  }
  return FACTORED;
}
