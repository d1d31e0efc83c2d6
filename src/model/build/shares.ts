import { InputError } from '../../base/errors.js';
import { refuseAlike, together } from '../../base/faults.js';
import { rowsWhere, type Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import { gather, type Groups } from './groups.js';

/** Shares that were scaled to sum to 1 may fall short of it by rounding. */
export const SMALLEST_OUTSIDE_SHARE = 1e-12;

function remedyFor(share: number): string {
  if (share < 0) return 'A share must be above 0. Correct it, or remove the row if it is a code for a missing value.';
  if (share > 0)
    return 'A share is a fraction of the potential market, above 0 and below 1. Divide percentages by 100.';
  return (
    'The logit model cannot give a share of zero. If the product was not on sale, remove the row. If it was on sale ' +
    'but unsold, removing it biases the estimates: pool markets or products until it has sales, or use the ' +
    'estimator "cler" with more instruments than regressors.'
  );
}

/** Each market's sum of the shares that count. */
function totals(given: Float64Array, { ids, starts, rows }: Groups, below: number): number[] {
  return ids.map((_, market) => {
    let total = 0;
    for (let at = starts[market]; at < starts[market + 1]; at++) {
      const share = given[rows[at]];
      if (share > 0 && share < below) total += share;
    }
    return total;
  });
}

/** A column in percent is one mistake, not one in each row. */
function checkScale(products: Frame, given: Float64Array, markets: Groups): void {
  const sums = totals(given, markets, Infinity);
  // Shares of total sales sum to 1, give or take their rounding, and need another remedy.
  if (sums.filter((total) => total > 1.05).length <= sums.length / 2) return;
  const largest = sums.reduce((most, total) => Math.max(most, total));
  const [guess, remedy] =
    largest < 100
      ? ['in percent', 'Divide percentages by 100.']
      : ['sales, or percentages of total sales', 'Divide sales by the size of the potential market.'];
  throw new InputError(
    `${products.table.source}, column ${quote(products.resolve('shares'))}: the shares seem to be ${guess}, since they ` +
      `sum to ${Number(largest.toPrecision(6))} in market ${quote(markets.ids[sums.indexOf(largest)])}. ${remedy}`,
  );
}

function refuseShares(products: Frame, given: Float64Array, isFaulty: (share: number) => boolean): void {
  refuseAlike(
    rowsWhere(given.length, (row) => isFaulty(given[row])),
    'row',
    (row) => `${products.place(row, 'shares')}: the share is ${given[row]}. ${remedyFor(given[row])}`,
  );
}

function checkOutsideShares(products: Frame, given: Float64Array, markets: Groups): void {
  const sums = totals(given, markets, 1);
  refuseAlike(
    rowsWhere(sums.length, (market) => sums[market] >= 1 - SMALLEST_OUTSIDE_SHARE),
    'market',
    (market) =>
      `${products.table.source}, market ${quote(markets.ids[market])}: the shares sum to ` +
      `${Number(sums[market].toPrecision(6))}, which leaves nothing for the outside good. ` +
      'Divide sales by the size of the potential market, not by total sales.',
  );
}

/** The shares, grouped by market. Each is positive, unless zeros are allowed, and each market leaves some to the outside good. */
export function readShares(products: Frame, markets: Groups, zerosAllowed = false): Float64Array {
  // Unchecked, so that a missing share does not hide the faults of the others.
  const given = products.table.stored(products.resolve('shares')).values;
  const checkSizes = (): void => {
    checkScale(products, given, markets);
    together(
      () => refuseShares(products, given, (share) => share >= 1),
      () => checkOutsideShares(products, given, markets),
    );
  };
  together(
    () => products.numbers('shares'),
    () => refuseShares(products, given, (share) => share === 0 && !zerosAllowed),
    () => refuseShares(products, given, (share) => share < 0),
    checkSizes,
  );
  return gather(given, markets.rows);
}
