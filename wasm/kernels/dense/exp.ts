// exp x = 2^(k/256) · exp r, with k the nearest integer to 256·x/ln 2. A table gives the first factor, and four terms
// of the series give the second to rounding, since |r| < 0.0014.
import { madd } from './counts';

/** In the first page, which the arena never hands out. */
const TABLE: usize = 32768;
/** Loaded, not written as literals: V8 would build a vector literal again in every iteration. */
const CONSTANTS: usize = TABLE + 2048;

/** Fills the tables, once for each memory. */
export function prepareExp(): void {
  for (let k: u64 = 0; k < 256; k++) {
    // Less k's own bits, so that adding k << 44 sets the exponent alone.
    store<u64>(TABLE + 8 * <usize>k, reinterpret<u64>(Math.pow(2, <f64>k / 256)) - (k << 44));
  }
  const stepHigh = 0.6931471803691238 / 256;
  const stepLow = 1.9082149292705877e-10 / 256;
  v128.store(CONSTANTS, f64x2.splat(-708));
  v128.store(CONSTANTS, f64x2.splat(256 / Math.LN2), 16);
  v128.store(CONSTANTS, f64x2.splat(6755399441055744), 32); // 1.5·2^52: adding it rounds to an integer
  v128.store(CONSTANTS, f64x2.splat(-stepHigh), 48);
  v128.store(CONSTANTS, f64x2.splat(-stepLow), 64);
  v128.store(CONSTANTS, f64x2.splat(1.0 / 24), 80);
  v128.store(CONSTANTS, f64x2.splat(1.0 / 6), 96);
  v128.store(CONSTANTS, f64x2.splat(0.5), 112);
}

/**
 * out = exp(x − shift), and sums += out, over an even `width`. Arguments must not exceed 709; those below −708 count
 * as −708, so that the result is never zero.
 */
export function exponentiate(out: usize, x: usize, shift: usize, sums: usize, width: i32): void {
  const lowest = v128.load(CONSTANTS);
  const stepsPerUnit = v128.load(CONSTANTS, 16);
  const rounder = v128.load(CONSTANTS, 32);
  const stepHigh = v128.load(CONSTANTS, 48);
  const stepLow = v128.load(CONSTANTS, 64);
  const fourth = v128.load(CONSTANTS, 80);
  const third = v128.load(CONSTANTS, 96);
  const second = v128.load(CONSTANTS, 112);
  for (let i: usize = 0, end = (<usize>width) << 3; i < end; i += 16) {
    const argument = f64x2.pmax(f64x2.sub(v128.load(x + i), v128.load(shift + i)), lowest);
    const bits = madd(rounder, argument, stepsPerUnit);
    const k = f64x2.sub(bits, rounder);
    const r = madd(madd(argument, k, stepHigh), k, stepLow);
    const low = v128.load64_zero((<usize>(i32x4.extract_lane(bits, 0) & 255)) << 3, TABLE);
    const entries = v128.load64_lane(TABLE + ((<usize>(i32x4.extract_lane(bits, 2) & 255)) << 3), low, 1);
    const power = i64x2.add(entries, i64x2.shl(bits, 44));
    const square = f64x2.mul(r, r);
    const series = madd(r, square, madd(madd(second, r, third), square, fourth));
    const value = madd(power, power, series);
    v128.store(out + i, value);
    v128.store(sums + i, f64x2.add(v128.load(sums + i), value));
  }
}
