// The assembly tree of src/sparsity/tree.ts. Rows go by their place in the elimination order.
// Every front is a lower triangle packed by columns; the matrix is stored as the pivot columns of each front.
import { getInt } from '../memory';

export let rowCount = 0;
export let frontCount = 0;
export let firstBorderRow = 0;
export let places: usize = 0;
let pivotStarts: usize = 0;
let boundaryStarts: usize = 0;
let boundaryRows: usize = 0;
let childCounts: usize = 0;
let offsets: usize = 0;

export function ldlUseTree(
  size: i32,
  fronts: i32,
  borderStart: i32,
  place: usize,
  pivotStart: usize,
  boundaryStart: usize,
  boundary: usize,
  childCount: usize,
  offset: usize,
): void {
  rowCount = size;
  frontCount = fronts;
  firstBorderRow = borderStart;
  places = place;
  pivotStarts = pivotStart;
  boundaryStarts = boundaryStart;
  boundaryRows = boundary;
  childCounts = childCount;
  offsets = offset;
}

export function firstPivot(front: i32): i32 {
  return getInt(pivotStarts, front);
}

export function pivotCount(front: i32): i32 {
  return getInt(pivotStarts, front + 1) - getInt(pivotStarts, front);
}

/** The rows below a front's pivots, in increasing order. */
export function boundaryOf(front: i32): usize {
  return boundaryRows + ((<usize>getInt(boundaryStarts, front)) << 2);
}

export function boundaryCount(front: i32): i32 {
  return getInt(boundaryStarts, front + 1) - getInt(boundaryStarts, front);
}

export function childCount(front: i32): i32 {
  return getInt(childCounts, front);
}

/** Where a front's columns begin in the stored matrix, in doubles. */
export function offsetOf(front: i32): i32 {
  return getInt(offsets, front);
}

/** Entry (i, j) of a packed triangle of `size` rows is number `columnOffset(size, j) + i`. */
export function columnOffset(size: i32, j: i32): i32 {
  return j * size - ((j * (j + 1)) >> 1);
}

/** The address from which column j of a packed triangle is indexed by row. */
export function columnOf(triangle: usize, size: i32, j: i32): usize {
  return triangle + ((<usize>columnOffset(size, j)) << 3);
}
