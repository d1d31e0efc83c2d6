// Values of a consumer's choices, and their expectation for each draw.
import { addTimes, fill, row, sumRows, takeTile } from '../dense/tile';
import { addMultiple, setMultiple } from '../dense/vector';
import { at, get, take } from '../memory';
import { Choices } from './choices';

/** first_j · second_k · dense_jki in one market, as src/derivatives/micro-kernels.ts writes it. The outside good is last. */
@unmanaged
export class Column {
  /** 0 where the market is not surveyed. */
  first: usize;
  /** 0 without second choices. */
  second: usize;
  /** Choices [× second choices] × draws, or 0. */
  dense: usize;
  /** The group that goes with each first choice. */
  groups: usize;
  groupCount: i32;
  /** The sums that share this column, and for each the address of its draws' values. */
  firstSum: i32;
  sumCount: i32;
  agents: usize;

  /** out = factor, times the draws in hand of a dense row if there is one. */
  fillRow(out: usize, factor: f64, dense: usize, choices: Choices): void {
    if (dense) setMultiple(out, factor, at(dense, choices.first), choices.width);
    else fill(out, factor, choices.width);
  }
}

/** A column's expectation for each draw, and its derivatives, which are 0 if they are not wanted. */
@unmanaged
export class Outcome {
  value: usize;
  byUtility: usize;
  byTheta: usize;

  static create(choices: Choices, differentiate: bool): Outcome {
    const self = changetype<Outcome>(take(offsetof<Outcome>() >> 2));
    self.value = takeTile(1);
    self.byUtility = differentiate ? takeTile(choices.size) : 0;
    self.byTheta = differentiate ? takeTile(choices.demand.thetaCount) : 0;
    return self;
  }
}

/** Σ_j P_j values_j and its derivative in utilities. Spoils the values. */
function expectation(out: Outcome, choices: Choices, values: usize): void {
  const size = choices.size;
  fill(out.value, 0, choices.width);
  for (let j = 0; j <= size; j++) addTimes(out.value, 1, row(choices.p, j), row(values, j), choices.width);
  if (!out.byUtility) return;
  for (let j = 0; j < size; j++) addMultiple(row(values, j), -1, row(values, size), choices.width);
  choices.utilityGradient(out.byUtility, values);
}

/** Whether a column of first choices is the same for them all, so that no parameter moves its expectation. */
export function isConstant(column: Column, size: i32): bool {
  if (column.second || column.dense) return false;
  for (let j = 0; j < size; j++) if (get(column.first, j) !== get(column.first, size)) return false;
  return true;
}

export function firstChoices(out: Outcome, choices: Choices, column: Column): void {
  const size = choices.size;
  const width = choices.width;
  if (column.dense || (out.byUtility && choices.nested())) {
    const values = takeTile(size + 1);
    for (let j = 0; j <= size; j++) {
      const dense = column.dense ? at(column.dense, j * choices.market.draws) : 0;
      column.fillRow(row(values, j), get(column.first, j), dense, choices);
    }
    expectation(out, choices, values);
  } else {
    sumRows(out.value, column.first, choices.p, size + 1, width);
    if (!out.byUtility) return;
    // P_j (x_j − x̄)
    for (let j = 0; j < size; j++) {
      setMultiple(row(out.byUtility, j), get(column.first, j), row(choices.p, j), width);
      addTimes(row(out.byUtility, j), -1, row(choices.p, j), out.value, width);
    }
  }
  if (out.byUtility) choices.project(out.byTheta, out.byUtility, choices.all, 0);
}
