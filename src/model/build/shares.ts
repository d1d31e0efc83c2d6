import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import { gather, sum, type Groups } from './groups.js';

/** Shares that were scaled to sum to 1 may fall short of it by rounding. */
export const SMALLEST_OUTSIDE_SHARE = 1e-12;

function remedyFor(share: number): string {
  if (share !== 0)
    return 'A share is a fraction of the potential market, above 0 and below 1. Divide percentages by 100.';
  return (
    'The logit model cannot give a share of zero. If the product was not on sale, remove the row. If it was on sale ' +
    'but unsold, removing it biases the estimates: pool markets or products until it has sales.'
  );
}

/** The shares, grouped by market. Each is positive, and each market leaves some to the outside good. */
export function readShares(products: Frame, markets: Groups): Float64Array {
  const given = products.numbers('shares');
  const row = given.findIndex((share) => share <= 0 || share >= 1);
  if (row >= 0)
    throw new InputError(`${products.place(row, 'shares')}: the share is ${given[row]}. ${remedyFor(given[row])}`);
  const shares = gather(given, markets.rows);
  markets.ids.forEach((id, market) => {
    const total = sum(shares.subarray(markets.starts[market], markets.starts[market + 1]));
    if (total < 1 - SMALLEST_OUTSIDE_SHARE) return;
    throw new InputError(
      `${products.table.source}, market ${quote(id)}: the shares sum to ${Number(total.toPrecision(6))}, which leaves ` +
        'nothing for the outside good. Divide sales by the size of the potential market, not by total sales.',
    );
  });
  return shares;
}
