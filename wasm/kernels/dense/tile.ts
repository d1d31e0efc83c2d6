// A tile is a matrix with a column for each of up to TILE_DRAWS draws. Its row stride is a constant, so that rows are
// reached by immediate offsets, and is no power of two, so that rows do not compete for the same cache sets.
// Every `width` here is a multiple of 4.
import { at, take } from '../memory';
import { blockHeight, count, Four, madd, One, Three, total, Two } from './counts';

export const TILE_DRAWS = 168;
const ROW: usize = TILE_DRAWS * 8;

export function takeTile(rows: i32): usize {
  return take(rows * TILE_DRAWS);
}

export function row(tile: usize, index: i32): usize {
  return tile + <usize>index * ROW;
}

function accumulate<N>(target: usize, first: v128, second: v128): void {
  if (count<N>() === 1) {
    store<f64>(target, load<f64>(target) + total(first));
    return;
  }
  const totals = f64x2.add(i64x2.shuffle(first, second, 0, 2), i64x2.shuffle(first, second, 1, 3));
  v128.store(target, f64x2.add(v128.load(target), totals));
}

/**
 * The dot products of M ≤ 4 rows of A with N ≤ 2 rows of B. V8 issues all of a loop's loads first, so 4 × 2 is the
 * largest block that stays within its 15 vector registers. C's stride is in bytes.
 */
// prettier-ignore
function block<M, N>(c: usize, cRow: usize, a: usize, b: usize, width: i32): void {
  let s0 = f64x2.splat(0), t0 = s0, s1 = s0, t1 = s0, s2 = s0, t2 = s0, s3 = s0, t3 = s0;
  const end = at(a, width);
  do {
    const first = v128.load(b);
    const second = count<N>() > 1 ? v128.load(b, ROW) : first;
    let left = v128.load(a);
    s0 = madd(s0, left, first); t0 = madd(t0, left, second);
    if (count<M>() > 1) { left = v128.load(a, ROW); s1 = madd(s1, left, first); t1 = madd(t1, left, second); }
    if (count<M>() > 2) { left = v128.load(a, 2 * ROW); s2 = madd(s2, left, first); t2 = madd(t2, left, second); }
    if (count<M>() > 3) { left = v128.load(a, 3 * ROW); s3 = madd(s3, left, first); t3 = madd(t3, left, second); }
    a += 16; b += 16;
  } while (a < end);
  accumulate<N>(c, s0, t0);
  if (count<M>() > 1) accumulate<N>(c + cRow, s1, t1);
  if (count<M>() > 2) accumulate<N>(c + 2 * cRow, s2, t2);
  if (count<M>() > 3) accumulate<N>(c + 3 * cRow, s3, t3);
}

function blockRow<M>(c: usize, cRow: usize, a: usize, b: usize, bRows: i32, width: i32): void {
  for (; bRows >= 2; bRows -= 2, c += 16, b += 2 * ROW) block<M, Two>(c, cRow, a, b, width);
  if (bRows === 1) block<M, One>(c, cRow, a, b, width);
}

function nextRows(c: usize, cRow: i32, a: usize, aRows: i32, b: usize, bRows: i32, width: i32): void {
  if (aRows === 4) blockRow<Four>(c, cRow << 3, a, b, bRows, width);
  else if (aRows === 3) blockRow<Three>(c, cRow << 3, a, b, bRows, width);
  else if (aRows === 2) blockRow<Two>(c, cRow << 3, a, b, bRows, width);
  else blockRow<One>(c, cRow << 3, a, b, bRows, width);
}

/** C += A·B′: sums over the draws. */
export function addProducts(c: usize, cRow: i32, a: usize, aRows: i32, b: usize, bRows: i32, width: i32): void {
  for (let i = 0; i < aRows; i += blockHeight(aRows - i)) {
    nextRows(at(c, i * cRow), cRow, row(a, i), blockHeight(aRows - i), b, bRows, width);
  }
}

/** The lower triangle of C += A·B′. Entries above the diagonal are left meaningless. */
export function addLowerProducts(c: usize, cRow: i32, a: usize, b: usize, rows: i32, width: i32): void {
  for (let i = 0; i < rows; i += blockHeight(rows - i)) {
    const height = blockHeight(rows - i);
    nextRows(at(c, i * cRow), cRow, row(a, i), height, b, i + height, width);
  }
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

export function addConstant(out: usize, value: f64, width: i32): void {
  const values = f64x2.splat(value);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 16)
    v128.store(out + i, f64x2.add(v128.load(out + i), values));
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
