// P·A = L·U in place, by rows, with partial pivoting. Recursive halving puts the work into matrix products.
import { at, copy, get, getInt, set, setInt } from '../memory';
import { multiplyAdd } from './multiply';
import { addMultiple, dot, setMultiple } from './vector';

const LEAF = 8;

function swapRows(matrix: usize, stride: i32, first: i32, second: i32, width: i32): void {
  if (first === second) return;
  const a = at(matrix, first * stride);
  const b = at(matrix, second * stride);
  for (let j = 0; j < width; j++) {
    const value = get(a, j);
    set(a, j, get(b, j));
    set(b, j, value);
  }
}

function half(size: i32): i32 {
  return ((size >> 1) + 3) & ~3;
}

/** B ← L⁻¹B for a unit lower triangle. */
function solveLower(l: usize, stride: i32, size: i32, b: usize, bRow: i32, width: i32): void {
  if (size <= LEAF) {
    for (let i = 1; i < size; i++) {
      for (let k = 0; k < i; k++) addMultiple(at(b, i * bRow), -get(l, i * stride + k), at(b, k * bRow), width);
    }
    return;
  }
  const top = half(size);
  solveLower(l, stride, top, b, bRow, width);
  multiplyAdd(at(b, top * bRow), bRow, at(l, top * stride), stride, 1, b, bRow, size - top, width, top, -1);
  solveLower(at(l, top * stride + top), stride, size - top, at(b, top * bRow), bRow, width);
}

/** B ← U⁻¹B. */
function solveUpper(u: usize, stride: i32, size: i32, b: usize, bRow: i32, width: i32): void {
  if (size <= LEAF) {
    for (let i = size - 1; i >= 0; i--) {
      const row = at(b, i * bRow);
      for (let k = i + 1; k < size; k++) addMultiple(row, -get(u, i * stride + k), at(b, k * bRow), width);
      setMultiple(row, 1 / get(u, i * stride + i), row, width);
    }
    return;
  }
  const top = half(size);
  solveUpper(at(u, top * stride + top), stride, size - top, at(b, top * bRow), bRow, width);
  multiplyAdd(b, bRow, at(u, top), stride, 1, at(b, top * bRow), bRow, top, width, size - top, -1);
  solveUpper(u, stride, top, b, bRow, width);
}

function eliminateColumn(a: usize, size: i32, pivots: usize, k: i32, end: i32): void {
  let pivot = k;
  let largest = 0.0;
  for (let i = k; i < size; i++) {
    const magnitude = abs(get(a, i * size + k));
    if (magnitude > largest) {
      largest = magnitude;
      pivot = i;
    }
  }
  setInt(pivots, k, pivot);
  swapRows(a, size, k, pivot, size);
  const pivotRow = at(a, k * size);
  const reciprocal = 1 / get(pivotRow, k);
  for (let i = k + 1; i < size; i++) {
    const row = at(a, i * size);
    const factor = get(row, k) * reciprocal;
    set(row, k, factor);
    for (let j = k + 1; j < end; j++) set(row, j, get(row, j) - factor * get(pivotRow, j));
  }
}

function factorColumns(a: usize, size: i32, pivots: usize, first: i32, end: i32): void {
  if (end - first <= LEAF) {
    for (let k = first; k < end; k++) eliminateColumn(a, size, pivots, k, end);
    return;
  }
  const middle = first + half(end - first);
  const upper = at(a, first * size + middle);
  const lower = at(a, middle * size + first);
  const rest = at(a, middle * size + middle);
  factorColumns(a, size, pivots, first, middle);
  solveLower(at(a, first * size + first), size, middle - first, upper, size, end - middle);
  multiplyAdd(rest, size, lower, size, 1, upper, size, size - middle, end - middle, middle - first, -1);
  factorColumns(a, size, pivots, middle, end);
}

/** A singular matrix leaves entries that are not finite, which every solve passes on. */
export function factorLu(a: usize, size: i32, pivots: usize): void {
  factorColumns(a, size, pivots, 0, size);
}

/** B ← A⁻¹B, where B has `width` columns and no gaps between its rows. */
export function solveLu(lu: usize, size: i32, pivots: usize, b: usize, width: i32): void {
  for (let k = 0; k < size; k++) swapRows(b, width, k, getInt(pivots, k), width);
  if (width !== 1) {
    solveLower(lu, size, size, b, width, width);
    solveUpper(lu, size, size, b, width, width);
    return;
  }
  for (let i = 1; i < size; i++) set(b, i, get(b, i) - dot(at(lu, i * size), b, i));
  for (let i = size - 1; i >= 0; i--) {
    const diagonal = at(lu, i * size + i);
    set(b, i, (get(b, i) - dot(at(diagonal, 1), at(b, i + 1), size - i - 1)) / get(diagonal, 0));
  }
}

/** b ← (A′)⁻¹b. */
export function solveLuTransposed(lu: usize, size: i32, pivots: usize, b: usize): void {
  for (let i = 0; i < size; i++) {
    const diagonal = at(lu, i * size + i);
    set(b, i, get(b, i) / get(diagonal, 0));
    addMultiple(at(b, i + 1), -get(b, i), at(diagonal, 1), size - i - 1);
  }
  for (let i = size - 1; i > 0; i--) addMultiple(b, -get(b, i), at(lu, i * size), i);
  for (let k = size - 1; k >= 0; k--) swapRows(b, 1, k, getInt(pivots, k), 1);
}

@unmanaged
class LuTask {
  size: i32;
  matrix: usize;
  factors: usize;
  pivots: usize;
}

/** Job: factors a copy of one matrix from a list. */
export function factorListed(tasks: usize, index: i32): void {
  const task = changetype<LuTask>(tasks + index * offsetof<LuTask>());
  copy(task.factors, task.matrix, task.size * task.size);
  factorLu(task.factors, task.size, task.pivots);
}
