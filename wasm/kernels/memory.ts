// Arrays are addresses of doubles. Globals belong to one instance, so each thread has a scratch stack of its own.

let scratchTop: usize = 0;
let scratchEnd: usize = 0;

/** Empties this thread's scratch stack and places it at `address`. */
export function useScratch(address: usize, bytes: usize): void {
  scratchTop = address;
  scratchEnd = address + bytes;
}

/** Uninitialised scratch for `count` doubles. Traps rather than overrun. */
export function take(count: i32): usize {
  const address = scratchTop;
  scratchTop += (((<usize>count) << 3) + 63) & ~63;
  if (scratchTop > scratchEnd) unreachable();
  return address;
}

export function takeZeros(count: i32): usize {
  const address = take(count);
  clear(address, count);
  return address;
}

export function mark(): usize {
  return scratchTop;
}

/** Frees all that was taken since `mark()` returned `position`. */
export function rewind(position: usize): void {
  scratchTop = position;
}

export function at(array: usize, index: i32): usize {
  return array + ((<usize>index) << 3);
}

export function get(array: usize, index: i32): f64 {
  return load<f64>(array + ((<usize>index) << 3));
}

export function set(array: usize, index: i32, value: f64): void {
  store<f64>(array + ((<usize>index) << 3), value);
}

export function getInt(array: usize, index: i32): i32 {
  return load<i32>(array + ((<usize>index) << 2));
}

export function setInt(array: usize, index: i32, value: i32): void {
  store<i32>(array + ((<usize>index) << 2), value);
}

/** `memory.fill` goes a byte at a time on shared memory. */
export function clear(target: usize, count: i32): void {
  for (const end = at(target, count & ~3); target < end; target += 32) {
    v128.store(target, f64x2.splat(0));
    v128.store(target, f64x2.splat(0), 16);
  }
  for (let i = 0; i < (count & 3); i++) set(target, i, 0);
}

/** Copies upwards, so the target may overlap the source from below. `memory.copy` is slow on shared memory. */
export function copy(target: usize, source: usize, count: i32): void {
  for (const end = at(source, count & ~3); source < end; source += 32, target += 32) {
    v128.store(target, v128.load(source));
    v128.store(target, v128.load(source, 16), 16);
  }
  for (let i = 0; i < (count & 3); i++) set(target, i, get(source, i));
}
