// The sums behind micro moments: Σ_i w_i a_i E_i[column], with their derivatives in δ and θ.
import { Demand } from '../demand/records';
import { addProducts, row, takeTile, times } from '../dense/tile';
import { at, clear, getInt, mark, rewind } from '../memory';
import { Choices } from './choices';
import { Groups } from './groups';
import { Column, firstChoices, isConstant, Outcome } from './micro-columns';
import { factoredSecondChoices, generalSecondChoices } from './second-choices';

/** Sums taken at once. */
const BATCH = 8;

/** As src/derivatives/micro-kernels.ts writes it. */
@unmanaged
class Micro {
  demand: Demand;
  rowCount: i32;
  sumCount: i32;
  columnCount: i32;
  /** Markets × columns. */
  columns: usize;
  /** Markets × sums, sums × rows, and markets × sums × θ. */
  sums: usize;
  byDelta: usize;
  byTheta: usize;
  differentiate: i32;

  column(market: i32, index: i32): Column {
    return changetype<Column>(this.columns + (market * this.columnCount + index) * offsetof<Column>());
  }
}

function outcomeOf(choices: Choices, column: Column, differentiate: bool): Outcome {
  const out = Outcome.create(choices, differentiate && !isConstant(column, choices.size));
  if (!column.second) {
    firstChoices(out, choices, column);
    return out;
  }
  const groups = Groups.create(column.groups, choices.size + 1, column.groupCount, 0);
  if (column.dense || choices.nested()) generalSecondChoices(out, choices, column, groups);
  else factoredSecondChoices(out, choices, column, groups);
  return out;
}

/** Adds the draws in hand to each sum that shares a column. */
function addColumn(micro: Micro, market: i32, choices: Choices, column: Column): void {
  const position = mark();
  const width = choices.width;
  const thetas = micro.demand.thetaCount;
  const out = outcomeOf(choices, column, micro.differentiate !== 0);
  const weights = takeTile(BATCH);
  for (let done = 0; done < column.sumCount; done += BATCH) {
    const count = min(BATCH, column.sumCount - done);
    for (let n = 0; n < count; n++)
      times(row(weights, n), at(<usize>getInt(column.agents, done + n), choices.first), choices.weights, width);
    const sum = column.firstSum + done;
    const slot = market * micro.sumCount + sum;
    addProducts(at(micro.sums, slot), 1, weights, count, out.value, 1, width);
    if (!out.byUtility) continue;
    const byDelta = at(micro.byDelta, sum * micro.rowCount + choices.market.firstRow);
    addProducts(byDelta, micro.rowCount, weights, count, out.byUtility, choices.size, width);
    addProducts(at(micro.byTheta, slot * thetas), thetas, weights, count, out.byTheta, thetas, width);
  }
  rewind(position);
}

/** Job: one market's part of each sum, and of its derivatives if asked. */
export function sumMicroMarket(record: usize, index: i32): void {
  const micro = changetype<Micro>(record);
  const demand = micro.demand;
  const market = demand.market(index);
  clear(at(micro.sums, index * micro.sumCount), micro.sumCount);
  if (micro.differentiate) {
    clear(at(micro.byTheta, index * micro.sumCount * demand.thetaCount), micro.sumCount * demand.thetaCount);
    for (let s = 0; s < micro.sumCount; s++)
      clear(at(micro.byDelta, s * micro.rowCount + market.firstRow), market.products);
  }
  let surveyed = false;
  for (let c = 0; c < micro.columnCount; c++) if (micro.column(index, c).first) surveyed = true;
  if (!surveyed) return;
  const choices = Choices.create(demand, market, at(demand.delta, market.firstRow));
  while (choices.next()) {
    for (let c = 0; c < micro.columnCount; c++) {
      const column = micro.column(index, c);
      if (column.first) addColumn(micro, index, choices, column);
    }
  }
}
