// Equilibration of the stored matrix, and its product with a vector.
import { at, clear, copy, get, set } from '../memory';
import {
  boundaryCount,
  boundaryOf,
  columnOf,
  firstBorderRow,
  firstPivot,
  frontCount,
  offsetOf,
  pivotCount,
  rowCount,
} from './tree';
import { addMultiple, dot, gather, larger, scatter } from './vectors';

const MOST_PASSES = 8;

/** Reads a front's rows of a vector into `local`. */
function readRows(front: i32, vector: usize, local: usize): void {
  const pivots = pivotCount(front);
  copy(local, at(vector, firstPivot(front)), pivots);
  gather(at(local, pivots), vector, boundaryOf(front), boundaryCount(front));
}

function writeRows(front: i32, vector: usize, local: usize): void {
  const pivots = pivotCount(front);
  copy(at(vector, firstPivot(front)), local, pivots);
  scatter(vector, at(local, pivots), boundaryOf(front), boundaryCount(front));
}

/** Raises largest[i] to max_j |a_ij| s_j over a front's columns and their mirror images. */
function measureColumns(columns: usize, pivots: i32, size: i32, scales: usize, largest: usize): void {
  for (let j = 0; j < pivots; j++) {
    const column = columnOf(columns, size, j);
    const scale = f64x2.splat(get(scales, j));
    let inColumn = f64x2.splat(0);
    let i = j;
    for (; i + 1 < size; i += 2) {
      const entries = f64x2.abs(v128.load(at(column, i)));
      inColumn = f64x2.pmax(inColumn, f64x2.mul(entries, v128.load(at(scales, i))));
      v128.store(at(largest, i), f64x2.pmax(v128.load(at(largest, i)), f64x2.mul(entries, scale)));
    }
    const last = abs(get(column, size - 1));
    set(largest, size - 1, larger(get(largest, size - 1), last * get(scales, j)));
    const paired = larger(f64x2.extract_lane(inColumn, 0), f64x2.extract_lane(inColumn, 1));
    set(largest, j, larger(get(largest, j), larger(paired, last * get(scales, size - 1))));
  }
}

function measureRows(matrix: usize, scales: usize, largest: usize, work: usize): void {
  clear(largest, rowCount);
  for (let front = 0; front < frontCount; front++) {
    const size = pivotCount(front) + boundaryCount(front);
    readRows(front, scales, work);
    readRows(front, largest, at(work, size));
    measureColumns(at(matrix, offsetOf(front)), pivotCount(front), size, work, at(work, size));
    writeRows(front, largest, at(work, size));
  }
}

function exponentOf(value: f64): i32 {
  return value > 0 ? <i32>(reinterpret<u64>(value) >> 52) - 1023 : 0;
}

function powerOfTwo(exponent: i32): f64 {
  return reinterpret<f64>((<u64>(max(-500, min(500, exponent)) + 1023)) << 52);
}

/** Divides each scale by about the root of its row's largest entry. Returns whether all rows were near 1 already. */
function rescale(scales: usize, largest: usize): bool {
  let balanced = true;
  for (let i = 0; i < rowCount; i++) {
    const shift = (exponentOf(get(largest, i) * get(scales, i)) + 1) >> 1;
    set(scales, i, powerOfTwo(exponentOf(get(scales, i)) - shift));
    if (abs(shift) > 1) balanced = false;
  }
  return balanced;
}

/** Ruiz's iteration: powers of two s that bring the largest entry in each row of diag(s) A diag(s) near 1. */
export function ldlEquilibrate(matrix: usize, scales: usize, largest: usize, work: usize): void {
  for (let i = 0; i < rowCount; i++) set(scales, i, 1);
  if (firstBorderRow < rowCount) {
    // A large border shrinks first and alone, or it would make the blocks look singular beside it.
    measureRows(matrix, scales, largest, work);
    for (let i = firstBorderRow; i < rowCount; i++) set(scales, i, powerOfTwo(min(0, -exponentOf(get(largest, i)))));
  }
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    measureRows(matrix, scales, largest, work);
    if (rescale(scales, largest)) break;
  }
}

function subtractColumns(columns: usize, pivots: i32, size: i32, x: usize, residual: usize): void {
  for (let j = 0; j < pivots; j++) {
    const column = columnOf(columns, size, j);
    set(residual, j, get(residual, j) - dot(column, x, j, size));
    addMultiple(residual, column, -get(x, j), j + 1, size);
  }
}

/** Sets residual = b − A x. Returns the backward error ‖s·r‖ / (‖x/s‖ + ‖s·b‖), in maximum norms. */
export function ldlResidual(matrix: usize, scales: usize, b: usize, x: usize, residual: usize, work: usize): f64 {
  copy(residual, b, rowCount);
  for (let front = 0; front < frontCount; front++) {
    const size = pivotCount(front) + boundaryCount(front);
    readRows(front, x, work);
    readRows(front, residual, at(work, size));
    subtractColumns(at(matrix, offsetOf(front)), pivotCount(front), size, work, at(work, size));
    writeRows(front, residual, at(work, size));
  }
  let error: f64 = 0;
  let solution: f64 = 0;
  let right: f64 = 0;
  for (let i = 0; i < rowCount; i++) {
    error = max(error, abs(get(residual, i)) * get(scales, i));
    solution = max(solution, abs(get(x, i)) / get(scales, i));
    right = max(right, abs(get(b, i)) * get(scales, i));
  }
  return error === 0 ? 0 : error / (solution + right);
}
