// A panel holds the latest columns of L and of W = L·D, whose update A −= L·W′ is still owed to the front.
// Both are cut into strips of four rows; a strip keeps the four numbers of each column together.
import { at, get, set } from '../memory';
import { columnOf } from './tree';
import { swap } from './vectors';

/** Rows updated at a time, so that their strips of L stay in cache. */
const ROW_BLOCK = 512;

export let panelL: usize = 0;
export let panelW: usize = 0;
let stripBytes: usize = 0;
let cornerTile: usize = 0;

/** Wide panels make the update efficient, but each pivot candidate pays for the width. */
export function panelWidth(size: i32): i32 {
  return size > 600 ? 48 : size > 200 ? 32 : 16;
}

/** The length of a vector over a front's rows: whole pairs of strips, wherever they start. */
export function padded(size: i32): i32 {
  return (size + 7) & ~3;
}

export function panelDoubles(size: i32): i32 {
  return 2 * padded(size) * panelWidth(size) + 16;
}

export function placePanel(address: usize, size: i32): void {
  const width = panelWidth(size);
  stripBytes = (<usize>width) << 5;
  panelL = address;
  panelW = at(panelL, padded(size) * width);
  cornerTile = at(panelW, padded(size) * width);
}

/** The offset of a row's number in the panel's first column; each further column lies 32 bytes on. */
export function rowOffset(row: i32): usize {
  return <usize>(row >> 2) * stripBytes + ((<usize>(row & 3)) << 3);
}

export function swapPanelRows(one: i32, other: i32, width: i32): void {
  const first = rowOffset(one);
  const second = rowOffset(other);
  for (let step: usize = 0; step < (<usize>width) << 5; step += 32) {
    swap(panelL + first + step, panelL + second + step);
    swap(panelW + first + step, panelW + second + step);
  }
}

function subtractAt(address: usize, low: v128, high: v128): void {
  v128.store(address, f64x2.sub(v128.load(address), low));
  v128.store(address, f64x2.sub(v128.load(address, 16), high), 16);
}

/** Applies the owed update to a copy of column j, from row `from` on. */
export function updateColumn(column: usize, j: i32, from: i32, size: i32, width: i32): void {
  const start = panelW + rowOffset(j);
  const end = start + ((<usize>width) << 5);
  const stride = stripBytes;
  for (let i = from & ~3; i < size; i += 8) {
    let a = f64x2.splat(0),
      b = a,
      c = a,
      d = a;
    let l = panelL + rowOffset(i);
    for (let w = start; w < end; w += 32, l += 32) {
      const factor = v128.load64_splat(w);
      a = f64x2.add(a, f64x2.mul(v128.load(l), factor));
      b = f64x2.add(b, f64x2.mul(v128.load(l, 16), factor));
      c = f64x2.add(c, f64x2.mul(v128.load(l + stride), factor));
      d = f64x2.add(d, f64x2.mul(v128.load(l + stride, 16), factor));
    }
    subtractAt(at(column, i), a, b);
    subtractAt(at(column, i + 4), c, d);
  }
}

/** Subtracts the products of `strips` strips of L with one strip of W from four columns, 4 × 4 in registers. */
function updateTiles(
  c0: usize,
  c1: usize,
  c2: usize,
  c3: usize,
  strip: usize,
  strips: i32,
  start: usize,
  width: i32,
): void {
  const end = start + ((<usize>width) << 5);
  for (let row: usize = 0; row < (<usize>strips) << 5; row += 32, strip += stripBytes) {
    let a0 = f64x2.splat(0),
      a1 = a0,
      a2 = a0,
      a3 = a0,
      b0 = a0,
      b1 = a0,
      b2 = a0,
      b3 = a0;
    let l = strip;
    let w = start;
    do {
      const low = v128.load(l);
      const high = v128.load(l, 16);
      let factor = v128.load64_splat(w);
      a0 = f64x2.add(a0, f64x2.mul(low, factor));
      b0 = f64x2.add(b0, f64x2.mul(high, factor));
      factor = v128.load64_splat(w, 8);
      a1 = f64x2.add(a1, f64x2.mul(low, factor));
      b1 = f64x2.add(b1, f64x2.mul(high, factor));
      factor = v128.load64_splat(w, 16);
      a2 = f64x2.add(a2, f64x2.mul(low, factor));
      b2 = f64x2.add(b2, f64x2.mul(high, factor));
      factor = v128.load64_splat(w, 24);
      a3 = f64x2.add(a3, f64x2.mul(low, factor));
      b3 = f64x2.add(b3, f64x2.mul(high, factor));
      l += 32;
      w += 32;
    } while (w < end);
    subtractAt(c0 + row, a0, b0);
    subtractAt(c1 + row, a1, b1);
    subtractAt(c2 + row, a2, b2);
    subtractAt(c3 + row, a3, b3);
  }
}

/** The tile on the diagonal at j, of which only the lower triangle from column `from` on is to change. */
function updateCorner(front: usize, size: i32, j: i32, from: i32, width: i32): void {
  const tile = cornerTile;
  for (let i = 0; i < 16; i += 2) v128.store(at(tile, i), f64x2.splat(0));
  updateTiles(tile, tile + 32, tile + 64, tile + 96, panelL + rowOffset(j), 1, panelW + rowOffset(j), width);
  const end = min(j + 4, size);
  for (let k = max(j, from); k < end; k++) {
    const column = columnOf(front, size, k);
    for (let i = k; i < end; i++) set(column, i, get(column, i) + get(tile, 4 * (k - j) + i - j));
  }
}

/** Applies the owed update from row and column `from` on. Tiles overhang the last row, where L is zero. */
export function updateFront(front: usize, size: i32, from: i32, width: i32): void {
  if (width === 0 || from === size) return;
  const first = from & ~3;
  // Finished columns that share the first strip must not change.
  for (let j = first; j < from; j++) for (let k = 0; k < width; k++) set(panelW + rowOffset(j), 4 * k, 0);
  for (let top = first; top < size; top += ROW_BLOCK) {
    const bottom = min(top + ROW_BLOCK, size);
    for (let j = first; j < bottom; j += 4) {
      if (j >= top) updateCorner(front, size, j, from, width);
      const i = max(top, j + 4);
      if (i >= bottom) continue;
      const c0 = at(columnOf(front, size, j), i);
      const c1 = at(c0, size - j - 1);
      const c2 = at(c1, size - j - 2);
      const c3 = at(c2, size - j - 3);
      updateTiles(c0, c1, c2, c3, panelL + rowOffset(i), (bottom - i + 3) >> 2, panelW + rowOffset(j), width);
    }
  }
}
