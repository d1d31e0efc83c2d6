import { at, get, getInt, set } from '../memory';

/** target += factor × source, on rows `from` up to `to`. */
export function addMultiple(target: usize, source: usize, factor: f64, from: i32, to: i32): void {
  const factors = f64x2.splat(factor);
  let i = from;
  for (; i + 1 < to; i += 2) {
    v128.store(at(target, i), f64x2.add(v128.load(at(target, i)), f64x2.mul(factors, v128.load(at(source, i)))));
  }
  if (i < to) set(target, i, get(target, i) + factor * get(source, i));
}

export function dot(left: usize, right: usize, from: i32, to: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let i = from;
  for (; i + 3 < to; i += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(at(left, i)), v128.load(at(right, i))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(at(left, i), 16), v128.load(at(right, i), 16)));
  }
  even = f64x2.add(even, odd);
  let sum = f64x2.extract_lane(even, 0) + f64x2.extract_lane(even, 1);
  for (; i < to; i++) sum += get(left, i) * get(right, i);
  return sum;
}

export function larger(a: f64, b: f64): f64 {
  return a > b ? a : b;
}

export function gather(target: usize, source: usize, rows: usize, count: i32): void {
  for (let i = 0; i < count; i++) set(target, i, get(source, getInt(rows, i)));
}

export function scatter(target: usize, source: usize, rows: usize, count: i32): void {
  for (let i = 0; i < count; i++) set(target, getInt(rows, i), get(source, i));
}

export function swap(first: usize, second: usize): void {
  const value = load<f64>(first);
  store<f64>(first, load<f64>(second));
  store<f64>(second, value);
}
