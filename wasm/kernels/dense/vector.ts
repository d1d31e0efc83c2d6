import { at, get, set } from '../memory';
import { madd, total } from './counts';

export function dot(a: usize, b: usize, length: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  let i = 0;
  for (; i + 4 <= length; i += 4) {
    low = madd(low, v128.load(at(a, i)), v128.load(at(b, i)));
    high = madd(high, v128.load(at(a, i), 16), v128.load(at(b, i), 16));
  }
  let sum = total(f64x2.add(low, high));
  for (; i < length; i++) sum += get(a, i) * get(b, i);
  return sum;
}

/** y += scale·x */
export function addMultiple(y: usize, scale: f64, x: usize, length: i32): void {
  const scales = f64x2.splat(scale);
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(at(y, i), madd(v128.load(at(y, i)), scales, v128.load(at(x, i))));
  if (i < length) set(y, i, get(y, i) + scale * get(x, i));
}

/** y = scale·x */
export function setMultiple(y: usize, scale: f64, x: usize, length: i32): void {
  const scales = f64x2.splat(scale);
  let i = 0;
  for (; i + 2 <= length; i += 2) v128.store(at(y, i), f64x2.mul(scales, v128.load(at(x, i))));
  if (i < length) set(y, i, scale * get(x, i));
}

/** NaN if any entry is. */
export function largestMagnitude(x: usize, length: i32): f64 {
  let largest = 0.0;
  for (let i = 0; i < length; i++) largest = max(largest, abs(get(x, i)));
  return largest;
}

/** Expands a packed lower triangle into a square L with half the diagonal, so that the matrix is L + L′. */
export function unpackHalf(square: usize, packed: usize, size: i32): void {
  for (let i = 0; i < size; i++) {
    const row = at(square, i * size);
    for (let j = 0; j < i; j++) set(row, j, get(packed, j));
    set(row, i, 0.5 * get(packed, i));
    for (let j = i + 1; j < size; j++) set(row, j, 0);
    packed = at(packed, i + 1);
  }
}
