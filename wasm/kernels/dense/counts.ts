// Compile-time counts. A register block is generic in its size, so each size is compiled without branches.

export type One = i8;
export type Two = i16;
export type Three = i32;
export type Four = i64;

export function count<N>(): i32 {
  return <i32>alignof<N>() + 1;
}

/** How many of the remaining rows the next block takes. Five go as 3 + 2: a lone row leaves the multipliers idle. */
export function blockHeight(remaining: i32): i32 {
  return remaining === 5 ? 3 : min(remaining, 4);
}

/** sum + a·b */
export function madd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function total(lanes: v128): f64 {
  return f64x2.extract_lane(lanes, 0) + f64x2.extract_lane(lanes, 1);
}
