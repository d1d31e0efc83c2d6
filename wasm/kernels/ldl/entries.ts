// Passes over the triplets, a chunk at a time.
import { at, getInt, setInt } from '../memory';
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

/**
 * Slots whose spacing changes evenly, as it does down a column or along a row of a packed triangle. Dense blocks thus
 * need next to no indices.
 */
@unmanaged
class Run {
  length: i32;
  first: i32;
  step: i32;
  stepChange: i32;
}

const RUN_BYTES: usize = 16;

/** Writes the entries' slots in the stored matrix as runs, and counts the integers written. `fronts` is by place. */
export function ldlLocate(rows: usize, columns: usize, count: i32, fronts: usize, runs: usize): i32 {
  let run = changetype<Run>(runs - RUN_BYTES);
  let length = 0;
  let lastSlot = 0;
  let lastStep = 0;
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
    const slot = offsetOf(front) + columnOffset(pivots + below, column - first) + i;
    const step = slot - lastSlot;
    if (length === 1) run.step = step;
    else if (length === 2) run.stepChange = step - lastStep;
    else if (length === 0 || step - lastStep !== run.stepChange) {
      run = changetype<Run>(changetype<usize>(run) + RUN_BYTES);
      run.first = slot;
      length = 0;
    }
    run.length = ++length;
    lastSlot = slot;
    lastStep = step;
  }
  return <i32>((changetype<usize>(run) + RUN_BYTES - runs) >> 2);
}

/** Adds values to their slots. Returns whether all are finite. */
export function ldlAddEntries(values: usize, runs: usize, count: i32, matrix: usize): bool {
  for (const last = at(values, count); values < last; runs += RUN_BYTES) {
    const run = changetype<Run>(runs);
    const change = (<usize>run.stepChange) << 3;
    let step = (<usize>run.step) << 3;
    let target = at(matrix, run.first);
    for (const end = at(values, run.length); values < end; values += 8) {
      const sum = load<f64>(target) + load<f64>(values);
      if (sum - sum !== 0) return false;
      store<f64>(target, sum);
      target += step;
      step += change;
    }
  }
  return true;
}
