// Partial LDL′ of one front by threshold pivoting (Duff and Reid), with 1 × 1 and 2 × 2 pivots.
import { at, clear, copy, get, getInt, set, setInt } from '../memory';
import {
  padded,
  panelDoubles,
  panelL,
  panelW,
  panelWidth,
  placePanel,
  rowOffset,
  swapPanelRows,
  updateColumn,
  updateFront,
} from './panel';
import { columnOf, firstBorderRow } from './tree';
import { gather, larger, scatter, swap } from './vectors';

/** An entry is rounding noise if it is this small beside the updates that its row and column have had. */
const NOISE: f64 = 2e-14;
/** A pivot's own noise reaches later rows times l². That bound compounds far too fast, so it is capped. */
const MOST_AMPLIFICATION: f64 = 100;

// A pivot must reach these fractions of its column's entries: in rows that could be pivots instead, in rows that
// wait for a later front, and in the border.
let candidateThreshold: f64 = 0;
let waitingThreshold: f64 = 0;
let borderThreshold: f64 = 0;

// By row: D⁻¹ has `inverseDiagonal` on its diagonal and `inverseCoupling` in the column `partners`.
export let inverseDiagonal: usize = 0;
export let inverseCoupling: usize = 0;
export let partners: usize = 0;
/** By row, the total size of the updates so far. */
let updateTotals: usize = 0;
/** The numbers of positive and of negative pivots. */
let signCounts: usize = 0;

// The front in hand: `done` rows are eliminated, the last `owed` of them still in the panel.
let front: usize = 0;
let rows: usize = 0;
let size = 0;
let candidates = 0;
let done = 0;
let owed = 0;
let thresholds: usize = 0;
let multipliers: usize = 0;
let totals: usize = 0;
let firstColumn: usize = 0;
let secondColumn: usize = 0;

export function ldlUseThresholds(candidate: f64, waiting: f64, border: f64): void {
  candidateThreshold = candidate;
  waitingThreshold = waiting;
  borderThreshold = border;
}

export function ldlUsePivots(diagonal: usize, coupling: usize, partner: usize, updates: usize, signs: usize): void {
  inverseDiagonal = diagonal;
  inverseCoupling = coupling;
  partners = partner;
  updateTotals = updates;
  signCounts = signs;
}

/** The work space that `eliminate` needs for a front of this size. */
export function eliminationDoubles(frontSize: i32): i32 {
  return 5 * padded(frontSize) + panelDoubles(frontSize);
}

/** Copies the up-to-date column j off the diagonal, with zeros in all other rows. Returns the diagonal entry. */
function readColumn(j: i32, column: usize): f64 {
  const start = done;
  const end = size;
  let source = at(columnOf(front, end, start), j);
  for (let i = start; i < j; i++) {
    set(column, i, load<f64>(source));
    source = at(source, end - i - 1);
  }
  copy(at(column, j), source, end - j);
  if (owed > 0) updateColumn(column, j, start, end, owed);
  for (let i = start & ~3; i < start; i++) set(column, i, 0);
  const diagonal = get(column, j);
  set(column, j, 0);
  return diagonal;
}

/** The least size that a pivot needs beside this column. */
function requiredPivot(column: usize): f64 {
  const weights = thresholds;
  let even = f64x2.splat(0);
  let odd = even;
  for (let i = done & ~3, end = size; i < end; i += 4) {
    even = f64x2.pmax(even, f64x2.mul(f64x2.abs(v128.load(at(column, i))), v128.load(at(weights, i))));
    odd = f64x2.pmax(odd, f64x2.mul(f64x2.abs(v128.load(at(column, i), 16)), v128.load(at(weights, i), 16)));
  }
  even = f64x2.pmax(even, odd);
  return larger(f64x2.extract_lane(even, 0), f64x2.extract_lane(even, 1));
}

/** The candidate row with the column's largest entry, or −1 if all are zero. */
function largestCandidate(column: usize): i32 {
  let best = -1;
  let largest: f64 = 0;
  for (let i = done, end = candidates; i < end; i++) {
    if (abs(get(column, i)) > largest) {
      largest = abs(get(column, i));
      best = i;
    }
  }
  return best;
}

function isNoise(column: usize, diagonal: f64, j: i32): bool {
  const level = NOISE * get(totals, j);
  if (abs(diagonal) > level) return false;
  for (let i = done; i < size; i++) {
    if (abs(get(column, i)) > sqrt(level * NOISE * get(totals, i))) return false;
  }
  return true;
}

function isStable(column: usize, diagonal: f64, j: i32): bool {
  const floor = candidates < size ? NOISE * get(totals, j) : 0;
  return abs(diagonal) > floor && abs(diagonal) >= requiredPivot(column);
}

/** Moves row and column j to place k ≤ j, which is about to be overwritten by a column of L. */
function bringForward(j: i32, k: i32): void {
  if (j === k) return;
  const end = size;
  let column = front;
  for (let i = 0; i < k; i++) {
    swap(at(column, k), at(column, j));
    column = at(column, end - i - 1);
  }
  const displaced = column;
  for (let i = k + 1; i < j; i++) {
    column = at(column, end - i);
    set(column, j, get(displaced, i));
  }
  column = columnOf(front, end, j);
  set(column, j, get(displaced, k));
  copy(at(column, j + 1), at(displaced, j + 1), end - j - 1);
  swapPanelRows(k, j, owed);
  swap(at(firstColumn, k), at(firstColumn, j));
  swap(at(secondColumn, k), at(secondColumn, j));
  swap(at(totals, k), at(totals, j));
  const row = getInt(rows, k);
  setInt(rows, k, getInt(rows, j));
  setInt(rows, j, row);
}

/** Appends the column w to W, and l = a·w + b·other to L. `paired` is 1 within a 2 × 2 pivot, else 0. */
function appendColumn(w: usize, a: f64, other: usize, b: f64, paired: f64): void {
  const k = done;
  const end = size;
  const sums = totals;
  const toL = panelL + ((<usize>owed) << 5);
  const toW = panelW + ((<usize>owed) << 5);
  const whole = multipliers;
  const inherited = f64x2.splat(min(get(sums, k), 1));
  const first = k & ~3;
  const stride = rowOffset(4);
  const own = f64x2.splat(a);
  const coupled = f64x2.splat(b);
  const share = f64x2.splat(paired);
  const most = f64x2.splat(MOST_AMPLIFICATION);
  let strip = rowOffset(first);
  for (let row = at(0, first), last = at(0, padded(end)); row < last; row += 16) {
    const entries = v128.load(w + row);
    const partner = f64x2.mul(v128.load(other + row), share);
    const l = f64x2.add(f64x2.mul(entries, own), f64x2.mul(partner, coupled));
    v128.store(toL + strip, l);
    v128.store(toW + strip, entries);
    v128.store(whole + row, l);
    const magnitude = f64x2.abs(l);
    const carried = f64x2.mul(f64x2.pmin(magnitude, most), inherited);
    const update = f64x2.mul(magnitude, f64x2.add(f64x2.add(f64x2.abs(entries), f64x2.abs(partner)), carried));
    v128.store(sums + row, f64x2.add(v128.load(sums + row), update));
    strip += row & 16 ? stride - 16 : 16;
  }
  copy(at(columnOf(front, end, k), k), at(whole, k), end - k);
  done++;
  owed++;
}

function recordInverse(k: i32, diagonal: f64, partner: i32, coupling: f64): void {
  const row = getInt(rows, k);
  set(inverseDiagonal, row, diagonal);
  set(inverseCoupling, row, coupling);
  setInt(partners, row, getInt(rows, partner));
}

function countSign(value: f64): void {
  const index = value > 0 ? 0 : 1;
  if (value !== 0) setInt(signCounts, index, getInt(signCounts, index) + 1);
}

/** Eliminates row j by a 1 × 1 pivot. A zero pivot drops the row, so that its unknown comes out as zero. */
function pivotOnOne(j: i32, column: usize, diagonal: f64): void {
  const inverse = diagonal === 0 ? 0 : 1 / diagonal;
  bringForward(j, done);
  recordInverse(done, inverse, done, 0);
  countSign(diagonal);
  appendColumn(column, inverse, column, 0, 0);
}

/** Eliminates rows j and r, whose columns are in hand, if the pivot [a b; b c] is stable. */
function tryPivotOnTwo(j: i32, r: i32, a: f64, c: f64): bool {
  const b = get(firstColumn, r);
  set(firstColumn, r, 0);
  set(secondColumn, j, 0);
  const first = requiredPivot(firstColumn);
  const second = requiredPivot(secondColumn);
  // The determinant over b, which neither overflows nor underflows as b² might.
  const reduced = (a / b) * c - b;
  const room = abs(reduced);
  if (!(room >= 0.5 * abs(b) && abs(c / b) * first + second <= room && first + abs(a / b) * second <= room))
    return false;
  if (candidates < size && room <= NOISE * sqrt(get(totals, j) * get(totals, r))) return false;
  const k = done;
  bringForward(j, k);
  bringForward(r === k ? j : r, k + 1);
  const coupling = -1 / reduced;
  recordInverse(k, c / b / reduced, k + 1, coupling);
  recordInverse(k + 1, a / b / reduced, k, coupling);
  const indefinite = reduced > 0 !== b > 0;
  countSign(indefinite ? 1 : a);
  countSign(indefinite ? -1 : a);
  appendColumn(firstColumn, c / b / reduced, secondColumn, coupling, 1);
  appendColumn(secondColumn, a / b / reduced, firstColumn, coupling, 1);
  return true;
}

/** Tries row j alone, then the row of its largest entry alone, then the two together. */
function tryPivot(j: i32): bool {
  const diagonal = readColumn(j, firstColumn);
  const negligible = isNoise(firstColumn, diagonal, j);
  if (negligible || isStable(firstColumn, diagonal, j)) {
    pivotOnOne(j, firstColumn, negligible ? 0 : diagonal);
    return true;
  }
  const r = largestCandidate(firstColumn);
  if (r < 0) return false;
  const otherDiagonal = readColumn(r, secondColumn);
  const otherNegligible = isNoise(secondColumn, otherDiagonal, r);
  if (otherNegligible || isStable(secondColumn, otherDiagonal, r)) {
    pivotOnOne(r, secondColumn, otherNegligible ? 0 : otherDiagonal);
    return true;
  }
  return tryPivotOnTwo(j, r, diagonal, otherDiagonal);
}

function placeWork(work: usize): void {
  const length = padded(size);
  clear(work, 5 * length);
  thresholds = work;
  multipliers = at(work, length);
  totals = at(work, 2 * length);
  firstColumn = at(work, 3 * length);
  secondColumn = at(work, 4 * length);
  placePanel(at(work, 5 * length), size);
  gather(totals, updateTotals, rows, size);
  for (let i = 0; i < size; i++) {
    const waiting = getInt(rows, i) < firstBorderRow ? waitingThreshold : borderThreshold;
    set(thresholds, i, i < candidates ? candidateThreshold : waiting);
  }
}

/**
 * Eliminates as many of the first `summed` rows as have stable pivots, and returns their number. They move to the
 * top, in `frontRows` too; their columns become those of L, and the rest becomes the Schur complement.
 */
export function eliminate(triangle: usize, frontRows: usize, frontSize: i32, summed: i32, work: usize): i32 {
  front = triangle;
  rows = frontRows;
  size = frontSize;
  candidates = summed;
  done = 0;
  owed = 0;
  placeWork(work);
  // The search goes round, so that a row that failed is not tried again until all the others have been.
  for (let j = 0, failures = 0; failures < candidates - done;) {
    if (j < done || j >= candidates) j = done;
    failures = tryPivot(j) ? 0 : failures + 1;
    if (failures > 0) j++;
    if (owed + 2 > panelWidth(size)) {
      updateFront(front, size, done, owed);
      owed = 0;
    }
  }
  updateFront(front, size, done, owed);
  scatter(updateTotals, totals, rows, size);
  return done;
}
