// For each draw, F = Σ_j Σ_k P(j first, k second) v_jk, and ∂F/∂u. Whoever takes k once group h has gone, and did not
// before, had a first choice in h. So P(j first, k second) = (P_k(−h) − P_k) · P_j / P_h for j in h, which without nests
// is P_j P_k(−h).
import { addTimes, divide, fill, row, takeTile, times } from '../dense/tile';
import { addMultiple, setMultiple } from '../dense/vector';
import { at, copy, get, mark, rewind, set, take } from '../memory';
import { Choices } from './choices';
import { Groups } from './groups';
import { Column, Outcome } from './micro-columns';

/** The mean utility of a product that is not on offer. */
const REMOVED = -1e30;
/** Keeps 0/0 away where all that is left has underflowed. */
const TINY = 1e-300;

/** Each row of `out` is the sum of the tile's other rows. It never subtracts, so one large row costs no digits. */
function sumOthers(out: usize, tile: usize, rows: i32, width: i32): void {
  const position = mark();
  const running = takeTile(1);
  fill(running, 0, width);
  for (let h = 0; h < rows; h++) {
    copy(row(out, h), running, width);
    addMultiple(running, 1, row(tile, h), width);
  }
  fill(running, 0, width);
  for (let h = rows - 1; h >= 0; h--) {
    addMultiple(row(out, h), 1, running, width);
    addMultiple(running, 1, row(tile, h), width);
  }
  rewind(position);
}

/** A row for each group: Σ P_j x_j over its members. */
function sumByGroup(out: usize, choices: Choices, groups: Groups, x: usize): void {
  for (let h = 0; h < groups.count; h++) fill(row(out, h), 0, choices.width);
  for (let j = 0; j <= choices.size; j++)
    addMultiple(row(out, groups.of(j)), get(x, j), row(choices.p, j), choices.width);
}

/**
 * Without nests and for v_jk = x_j z_k, F = Σ_h A_h B_h / D_h, where A sums Px over h, and B and D sum Pz and P over the
 * rest. F is homogeneous in P, so ∂F/∂u_j = P_j (∂F/∂P_j − F).
 */
export function factoredSecondChoices(out: Outcome, choices: Choices, column: Column, groups: Groups): void {
  const width = choices.width;
  const count = groups.count;
  const own = takeTile(count);
  const rest = takeTile(count);
  const means = takeTile(count);
  groups.sum(own, choices.p, width);
  sumOthers(rest, own, count, width);
  fill(own, 1, width);
  for (let h = 0; h < count; h++) addMultiple(row(rest, h), TINY, own, width);
  sumByGroup(own, choices, groups, column.second);
  sumOthers(means, own, count, width);
  sumByGroup(own, choices, groups, column.first);
  fill(out.value, 0, width);
  for (let h = 0; h < count; h++) {
    divide(row(means, h), row(means, h), row(rest, h), width);
    addTimes(out.value, 1, row(own, h), row(means, h), width);
  }
  if (!out.byUtility) return;

  const throughB = takeTile(count);
  const throughD = rest;
  for (let h = 0; h < count; h++) divide(row(own, h), row(own, h), row(rest, h), width);
  sumOthers(throughB, own, count, width);
  for (let h = 0; h < count; h++) times(row(own, h), row(own, h), row(means, h), width);
  sumOthers(throughD, own, count, width);
  for (let j = 0; j < choices.size; j++) {
    const h = groups.of(j);
    const slope = row(out.byUtility, j);
    setMultiple(slope, get(column.first, j), row(means, h), width);
    addMultiple(slope, get(column.second, j), row(throughB, h), width);
    addMultiple(slope, -1, row(throughD, h), width);
    addMultiple(slope, -1, out.value, width);
    times(slope, slope, row(choices.p, j), width);
  }
  choices.project(out.byTheta, out.byUtility, choices.all, 0);
}

/** Sets `left` to the choices of the same draws once group h has gone. The outside good is a group by itself. */
function remove(left: Choices, choices: Choices, groups: Groups, h: i32): void {
  const size = choices.size;
  const width = choices.width;
  for (let j = 0; j < size; j++) set(left.delta, j, groups.of(j) === h ? REMOVED : get(choices.delta, j));
  left.first = choices.first;
  left.width = 0;
  left.next();
  if (groups.of(size) !== h) return;
  const outside = row(left.p, size);
  fill(outside, TINY, width);
  for (let j = 0; j < size; j++) addMultiple(outside, 1, row(left.p, j), width);
  for (let j = 0; j < size; j++) divide(row(left.p, j), row(left.p, j), outside, width);
  fill(outside, 0, width);
}

/** values_k = v_jk for each second choice k, and 0 for those that have gone with j. */
function fillPairValues(values: usize, choices: Choices, column: Column, groups: Groups, j: i32): void {
  for (let k = 0; k <= choices.size; k++) {
    const dense = column.dense ? at(column.dense, (j * (choices.size + 1) + k) * choices.market.draws) : 0;
    const factor = groups.of(k) === groups.of(j) ? 0 : get(column.first, j) * get(column.second, k);
    column.fillRow(row(values, k), factor, dense, choices);
  }
}

/** Adds group h's part of F to `value` and of ∂F/∂P to `byFirst`, and sets `bySecond` to ∂F/∂P(−h). */
// prettier-ignore
function addGroup(
  value: usize, byFirst: usize, bySecond: usize, choices: Choices, left: Choices, column: Column, groups: Groups, h: i32,
): void {
  const position = mark();
  const size = choices.size;
  const width = choices.width;
  const values = takeTile(size + 1);
  const gains = takeTile(size + 1);
  const total = takeTile(1);
  const share = takeTile(1);
  const own = takeTile(1);
  const mean = takeTile(1);
  for (let k = 0; k <= size; k++) {
    copy(row(gains, k), row(left.p, k), width);
    addMultiple(row(gains, k), -1, row(choices.p, k), width);
    fill(row(bySecond, k), 0, width);
  }
  fill(mean, 0, width);
  fill(total, TINY, width);
  for (let n = groups.start(h); n < groups.start(h + 1); n++) addMultiple(total, 1, row(choices.p, groups.member(n)), width);
  for (let n = groups.start(h); n < groups.start(h + 1); n++) {
    const j = groups.member(n);
    fillPairValues(values, choices, column, groups, j);
    divide(share, row(choices.p, j), total, width);
    fill(own, 0, width);
    for (let k = 0; k <= size; k++) {
      addTimes(own, 1, row(gains, k), row(values, k), width);
      addTimes(row(bySecond, k), 1, share, row(values, k), width);
    }
    addTimes(mean, 1, share, own, width);
    if (groups.sizeOf(h) === 1) continue;
    divide(own, own, total, width);
    addMultiple(row(byFirst, j), 1, own, width);
  }
  addMultiple(value, 1, mean, width);
  divide(mean, mean, total, width);
  for (let k = 0; k <= size; k++) {
    if (groups.of(k) !== h) addMultiple(row(byFirst, k), -1, row(bySecond, k), width);
    else if (groups.sizeOf(h) > 1) addMultiple(row(byFirst, k), -1, mean, width);
  }
  rewind(position);
}

/** Whether any first choice in group h can have a value. */
function counts(column: Column, groups: Groups, h: i32): bool {
  for (let n = groups.start(h); n < groups.start(h + 1); n++)
    if (get(column.first, groups.member(n)) !== 0) return true;
  return false;
}

/** For any model and any values: the choices are worked out again without each group in turn. */
export function generalSecondChoices(out: Outcome, choices: Choices, column: Column, groups: Groups): void {
  const demand = choices.demand;
  const size = choices.size;
  const width = choices.width;
  const left = Choices.create(demand, choices.market, take(size));
  const byFirst = takeTile(size + 1);
  const bySecond = takeTile(size + 1);
  const slopes = takeTile(size);
  const throughSecond = takeTile(size);
  const rhoShift = takeTile(demand.thetaCount);
  fill(out.value, 0, width);
  for (let j = 0; j <= size; j++) fill(row(byFirst, j), 0, width);
  for (let j = 0; j < size; j++) fill(row(throughSecond, j), 0, width);
  for (let p = 0; p < demand.thetaCount; p++) fill(row(rhoShift, p), 0, width);

  for (let h = 0; h < groups.count; h++) {
    if (!counts(column, groups, h)) continue;
    remove(left, choices, groups, h);
    addGroup(out.value, byFirst, bySecond, choices, left, column, groups, h);
    if (!out.byUtility) continue;
    for (let k = 0; k < size; k++) addMultiple(row(bySecond, k), -1, row(bySecond, size), width);
    left.utilityGradient(slopes, bySecond);
    for (let k = 0; k < size; k++) {
      if (groups.of(k) === h) continue;
      addMultiple(row(throughSecond, k), 1, row(slopes, k), width);
      if (!choices.nested()) continue;
      // ρ moves these choices along their own log C, and `project` will use that of the first choices.
      addTimes(row(rhoShift, choices.rho(k)), 1, row(slopes, k), row(left.logWithin, k), width);
      addTimes(row(rhoShift, choices.rho(k)), -1, row(slopes, k), row(choices.logWithin, k), width);
    }
  }

  if (!out.byUtility) return;
  for (let j = 0; j < size; j++) addMultiple(row(byFirst, j), -1, row(byFirst, size), width);
  choices.utilityGradient(out.byUtility, byFirst);
  for (let j = 0; j < size; j++) addMultiple(row(out.byUtility, j), 1, row(throughSecond, j), width);
  choices.project(out.byTheta, out.byUtility, choices.all, 0);
  for (let p = demand.tasteCount; p < demand.thetaCount; p++)
    addMultiple(row(out.byTheta, p), 1, row(rhoShift, p), width);
}
