import { at, clear } from '../memory';
import { blockHeight, count, Four, madd, One, Three, Two } from './counts';

const DEPTH_BLOCK = 128;
const ROW_BLOCK = 64;
/** In place of a scale: C = A·B. */
const OVERWRITE = 0.0;

function addScaled(target: usize, scale: v128, low: v128, high: v128): void {
  v128.store(target, madd(v128.load(target), scale, low));
  v128.store(target, madd(v128.load(target, 16), scale, high), 16);
}

function put(target: usize, low: v128, high: v128): void {
  v128.store(target, low);
  v128.store(target, high, 16);
}

function combine(target: usize, scale: f64, sum: f64): void {
  store<f64>(target, scale === OVERWRITE ? sum : load<f64>(target) + scale * sum);
}

/** Rows × (a multiple of 4) entries of C, four columns at a time in registers. Strides are in bytes. */
// prettier-ignore
function strip<Rows>(
  c: usize, cRow: usize, a: usize, aRow: usize, aColumn: usize, b: usize, bRow: usize,
  width: i32, depth: i32, scale: f64,
): void {
  const end = at(c, width);
  for (; c < end; c += 32, b += 32) {
    let s0 = f64x2.splat(0), t0 = s0, s1 = s0, t1 = s0, s2 = s0, t2 = s0, s3 = s0, t3 = s0;
    let pa = a, pb = b, left = depth;
    do {
      const low = v128.load(pb), high = v128.load(pb, 16);
      let factor = v128.load64_splat(pa);
      s0 = madd(s0, factor, low); t0 = madd(t0, factor, high);
      if (count<Rows>() > 1) {
        factor = v128.load64_splat(pa + aRow);
        s1 = madd(s1, factor, low); t1 = madd(t1, factor, high);
      }
      if (count<Rows>() > 2) {
        factor = v128.load64_splat(pa + 2 * aRow);
        s2 = madd(s2, factor, low); t2 = madd(t2, factor, high);
      }
      if (count<Rows>() > 3) {
        factor = v128.load64_splat(pa + 3 * aRow);
        s3 = madd(s3, factor, low); t3 = madd(t3, factor, high);
      }
      pa += aColumn; pb += bRow;
    } while (--left);
    if (scale === OVERWRITE) {
      put(c, s0, t0);
      if (count<Rows>() > 1) put(c + cRow, s1, t1);
      if (count<Rows>() > 2) put(c + 2 * cRow, s2, t2);
      if (count<Rows>() > 3) put(c + 3 * cRow, s3, t3);
      continue;
    }
    const scales = f64x2.splat(scale);
    addScaled(c, scales, s0, t0);
    if (count<Rows>() > 1) addScaled(c + cRow, scales, s1, t1);
    if (count<Rows>() > 2) addScaled(c + 2 * cRow, scales, s2, t2);
    if (count<Rows>() > 3) addScaled(c + 3 * cRow, scales, s3, t3);
  }
}

/** One column of C, four rows at a time. Strides are in bytes. */
// prettier-ignore
function column(
  c: usize, cRow: usize, a: usize, aRow: usize, aColumn: usize, b: usize, bRow: usize,
  height: i32, depth: i32, scale: f64,
): void {
  for (; height >= 4; height -= 4, c += 4 * cRow, a += 4 * aRow) {
    let s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0;
    for (let k = 0, pa = a, pb = b; k < depth; k++, pa += aColumn, pb += bRow) {
      const factor = load<f64>(pb);
      s0 += factor * load<f64>(pa); s1 += factor * load<f64>(pa + aRow);
      s2 += factor * load<f64>(pa + 2 * aRow); s3 += factor * load<f64>(pa + 3 * aRow);
    }
    combine(c, scale, s0);
    combine(c + cRow, scale, s1);
    combine(c + 2 * cRow, scale, s2);
    combine(c + 3 * cRow, scale, s3);
  }
  for (; height > 0; height--, c += cRow, a += aRow) {
    let sum = 0.0;
    for (let k = 0, pa = a, pb = b; k < depth; k++, pa += aColumn, pb += bRow) sum += load<f64>(pb) * load<f64>(pa);
    combine(c, scale, sum);
  }
}

// prettier-ignore
function panel(
  c: usize, cRow: usize, a: usize, aRow: usize, aColumn: usize, b: usize, bRow: usize,
  height: i32, width: i32, depth: i32, scale: f64,
): void {
  const wide = width & ~3;
  for (let j = wide; j < width; j++) column(at(c, j), cRow, a, aRow, aColumn, at(b, j), bRow, height, depth, scale);
  while (wide > 0 && height > 0) {
    const rows = blockHeight(height);
    if (rows === 4) strip<Four>(c, cRow, a, aRow, aColumn, b, bRow, wide, depth, scale);
    else if (rows === 3) strip<Three>(c, cRow, a, aRow, aColumn, b, bRow, wide, depth, scale);
    else if (rows === 2) strip<Two>(c, cRow, a, aRow, aColumn, b, bRow, wide, depth, scale);
    else strip<One>(c, cRow, a, aRow, aColumn, b, bRow, wide, depth, scale);
    height -= rows; c += <usize>rows * cRow; a += <usize>rows * aRow;
  }
}

// prettier-ignore
function blocked(
  c: usize, cRow: i32, a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32,
  height: i32, width: i32, depth: i32, scale: f64,
): void {
  for (let k = 0; k < depth; k += DEPTH_BLOCK) {
    for (let i = 0; i < height; i += ROW_BLOCK) {
      for (let j = 0; j < width; j += 2 * DEPTH_BLOCK) {
        panel(
          at(c, i * cRow + j), cRow << 3, at(a, i * aRow + k * aColumn), aRow << 3, aColumn << 3,
          at(b, k * bRow + j), bRow << 3,
          min(ROW_BLOCK, height - i), min(2 * DEPTH_BLOCK, width - j), min(DEPTH_BLOCK, depth - k), scale,
        );
      }
    }
    if (scale === OVERWRITE) scale = 1;
  }
}

/**
 * C += scale·A·B, where C is height × width and B is depth × width, both by rows. A has a stride for each direction,
 * so it may be transposed. Strides count doubles.
 */
// prettier-ignore
export function multiplyAdd(
  c: usize, cRow: i32, a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32,
  height: i32, width: i32, depth: i32, scale: f64,
): void {
  if (scale !== 0) blocked(c, cRow, a, aRow, aColumn, b, bRow, height, width, depth, scale);
}

/** C = A·B, with the arguments of `multiplyAdd`. */
// prettier-ignore
export function multiply(
  c: usize, cRow: i32, a: usize, aRow: i32, aColumn: i32, b: usize, bRow: i32, height: i32, width: i32, depth: i32,
): void {
  if (depth === 0) for (let i = 0; i < height; i++) clear(at(c, i * cRow), width);
  blocked(c, cRow, a, aRow, aColumn, b, bRow, height, width, depth, OVERWRITE);
}
