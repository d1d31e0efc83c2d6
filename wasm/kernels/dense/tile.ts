// A tile is a matrix with a column for each of up to TILE_DRAWS draws. Its row stride is a constant, so that rows are
// reached by immediate offsets, and is no power of two, so that rows do not compete for the same cache sets.
// Every `width` here is a multiple of 4.
import { at, take } from '../memory';
import { count, madd, One, Three, total, Two } from './counts';

export const TILE_DRAWS = 168;
const ROW: usize = TILE_DRAWS * 8;

export function takeTile(rows: i32): usize {
  return take(rows * TILE_DRAWS);
}

export function row(tile: usize, index: i32): usize {
  return tile + <usize>index * ROW;
}

function accumulate(target: usize, lanes: v128): void {
  store<f64>(target, load<f64>(target) + total(lanes));
}

/** The dot products of M rows of A with N rows of B, in registers. C's strides are in bytes. */
// prettier-ignore
function block<M, N>(c: usize, cA: usize, cB: usize, a: usize, b: usize, width: i32): void {
  let s00 = f64x2.splat(0), s01 = s00, s02 = s00, s10 = s00, s11 = s00, s12 = s00, s20 = s00, s21 = s00, s22 = s00;
  const end = at(a, width);
  do {
    const b0 = v128.load(b);
    const b1 = count<N>() > 1 ? v128.load(b, ROW) : b0;
    const b2 = count<N>() > 2 ? v128.load(b, 2 * ROW) : b0;
    let left = v128.load(a);
    s00 = madd(s00, left, b0); s01 = madd(s01, left, b1); s02 = madd(s02, left, b2);
    if (count<M>() > 1) {
      left = v128.load(a, ROW);
      s10 = madd(s10, left, b0); s11 = madd(s11, left, b1); s12 = madd(s12, left, b2);
    }
    if (count<M>() > 2) {
      left = v128.load(a, 2 * ROW);
      s20 = madd(s20, left, b0); s21 = madd(s21, left, b1); s22 = madd(s22, left, b2);
    }
    a += 16; b += 16;
  } while (a < end);
  storeRow<N>(c, cB, s00, s01, s02);
  if (count<M>() > 1) storeRow<N>(c + cA, cB, s10, s11, s12);
  if (count<M>() > 2) storeRow<N>(c + 2 * cA, cB, s20, s21, s22);
}

function storeRow<N>(c: usize, step: usize, first: v128, second: v128, third: v128): void {
  accumulate(c, first);
  if (count<N>() > 1) accumulate(c + step, second);
  if (count<N>() > 2) accumulate(c + 2 * step, third);
}

function blockRow<M>(c: usize, cRow: usize, a: usize, b: usize, bRows: i32, width: i32): void {
  for (; bRows >= 3; bRows -= 3, c += 24, b += 3 * ROW) block<M, Three>(c, cRow, 8, a, b, width);
  if (bRows === 2) block<M, Two>(c, cRow, 8, a, b, width);
  if (bRows === 1) block<M, One>(c, cRow, 8, a, b, width);
}

function rowsAgainst(c: usize, cRow: i32, a: usize, aRows: i32, b: usize, bRows: i32, width: i32): void {
  if (aRows >= 3) blockRow<Three>(c, cRow << 3, a, b, bRows, width);
  else if (aRows === 2) blockRow<Two>(c, cRow << 3, a, b, bRows, width);
  else blockRow<One>(c, cRow << 3, a, b, bRows, width);
}

/** C += A·B′: sums over the draws. */
export function addProducts(c: usize, cRow: i32, a: usize, aRows: i32, b: usize, bRows: i32, width: i32): void {
  for (let i = 0; i < aRows; i += 3) rowsAgainst(at(c, i * cRow), cRow, row(a, i), aRows - i, b, bRows, width);
}

/** The lower triangle of C += A·B′. Entries above the diagonal are left meaningless. */
export function addLowerProducts(c: usize, cRow: i32, a: usize, b: usize, rows: i32, width: i32): void {
  for (let i = 0; i < rows; i += 3) rowsAgainst(at(c, i * cRow), cRow, row(a, i), rows - i, b, min(rows, i + 3), width);
}

/** out = a ∘ b */
export function times(out: usize, a: usize, b: usize, width: i32): void {
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 32) {
    v128.store(out + i, f64x2.mul(v128.load(a + i), v128.load(b + i)));
    v128.store(out + i, f64x2.mul(v128.load(a + i, 16), v128.load(b + i, 16)), 16);
  }
}

/** out += scale·(a ∘ b) */
export function addTimes(out: usize, scale: f64, a: usize, b: usize, width: i32): void {
  const scales = f64x2.splat(scale);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 16) {
    v128.store(out + i, madd(v128.load(out + i), scales, f64x2.mul(v128.load(a + i), v128.load(b + i))));
  }
}

/** out = a / b */
export function divide(out: usize, a: usize, b: usize, width: i32): void {
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 16) {
    v128.store(out + i, f64x2.div(v128.load(a + i), v128.load(b + i)));
  }
}

export function fill(out: usize, value: f64, width: i32): void {
  const values = f64x2.splat(value);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 16) v128.store(out + i, values);
}

/** Each row of `out` is that of `tile` times `factors`. */
export function timesEachRow(out: usize, tile: usize, rows: i32, factors: usize, width: i32): void {
  for (let j = 0; j < rows; j++) times(row(out, j), row(tile, j), factors, width);
}

/** out = Σ_j factors_j · (row j) */
// prettier-ignore
export function sumRows(out: usize, factors: usize, tile: usize, rows: i32, width: i32): void {
  let i = 0;
  for (; i + 12 <= width; i += 12) {
    let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0;
    for (let f = factors, end = at(factors, rows), p = at(tile, i); f < end; f += 8, p += ROW) {
      const factor = v128.load64_splat(f);
      s0 = madd(s0, factor, v128.load(p)); s1 = madd(s1, factor, v128.load(p, 16));
      s2 = madd(s2, factor, v128.load(p, 32)); s3 = madd(s3, factor, v128.load(p, 48));
      s4 = madd(s4, factor, v128.load(p, 64)); s5 = madd(s5, factor, v128.load(p, 80));
    }
    const target = at(out, i);
    v128.store(target, s0); v128.store(target, s1, 16); v128.store(target, s2, 32);
    v128.store(target, s3, 48); v128.store(target, s4, 64); v128.store(target, s5, 80);
  }
  for (; i < width; i += 4) {
    let s0 = f64x2.splat(0), s1 = s0;
    for (let f = factors, end = at(factors, rows), p = at(tile, i); f < end; f += 8, p += ROW) {
      const factor = v128.load64_splat(f);
      s0 = madd(s0, factor, v128.load(p)); s1 = madd(s1, factor, v128.load(p, 16));
    }
    v128.store(at(out, i), s0); v128.store(at(out, i), s1, 16);
  }
}
