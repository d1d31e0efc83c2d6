// Passes over the triplets, a chunk at a time.
import { get, getInt, set, setInt } from '../memory';
import { boundaryCount, boundaryOf, columnOffset, firstPivot, offsetOf, pivotCount, places } from './tree';

/** Flags the border rows that touch a block. Returns the first entry out of range or joining two blocks, or −1. */
export function ldlSurvey(rows: usize, columns: usize, count: i32, size: u32, blocks: usize, touches: usize): i32 {
  for (let entry = 0; entry < count; entry++) {
    const row = getInt(rows, entry);
    const column = getInt(columns, entry);
    if (<u32>row >= size || <u32>column >= size) return entry;
    const rowBlock = getInt(blocks, row);
    const columnBlock = getInt(blocks, column);
    if (rowBlock === columnBlock) continue;
    if (rowBlock >= 0 && columnBlock >= 0) return entry;
    setInt(touches, rowBlock < 0 ? row : column, 1);
  }
  return -1;
}

/** The index of `row` among increasing rows. The first bounds already meet if the rows are consecutive. */
function indexAmong(rows: usize, count: i32, row: i32): i32 {
  let low = max(0, count - 1 - (getInt(rows, count - 1) - row));
  let high = min(count - 1, row - getInt(rows, 0));
  while (low < high) {
    const middle = (low + high) >> 1;
    if (getInt(rows, middle) < row) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Finds each entry's slot in the stored matrix. `fronts` gives the front that each place is a pivot of. */
export function ldlLocate(rows: usize, columns: usize, count: i32, fronts: usize, slots: usize): void {
  for (let entry = 0; entry < count; entry++) {
    const one = getInt(places, getInt(rows, entry));
    const other = getInt(places, getInt(columns, entry));
    const row = max(one, other);
    const column = min(one, other);
    const front = getInt(fronts, column);
    const first = firstPivot(front);
    const pivots = pivotCount(front);
    const below = boundaryCount(front);
    const i = row - first < pivots ? row - first : pivots + indexAmong(boundaryOf(front), below, row);
    setInt(slots, entry, offsetOf(front) + columnOffset(pivots + below, column - first) + i);
  }
}

/** Adds values to their slots. Returns whether all are finite. */
export function ldlAddEntries(values: usize, slots: usize, count: i32, matrix: usize): bool {
  let finite = true;
  for (let entry = 0; entry < count; entry++) {
    const slot = getInt(slots, entry);
    const sum = get(matrix, slot) + get(values, entry);
    set(matrix, slot, sum);
    if (sum - sum !== 0) finite = false;
  }
  return finite;
}
