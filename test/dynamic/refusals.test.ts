import { expect, test } from '@jest/globals';
import { estimateDynamic, InputError, monteCarlo, simulateDynamic } from '../../dist/index.js';

const { spec } = simulateDynamic({ markets: 3, periods: 8 });
const rows = Array.from(spec.products.prices, (_, row) =>
  Object.fromEntries(Object.entries(spec.products).map(([name, cells]) => [name, cells[row]])),
);
const without = (test) => ({ products: rows.filter((row) => !test(row)) });
const changed = (change) => ({ products: rows.map((row, index) => ({ ...row, ...change(row, index) })) });
const cell = (at, values) => changed((_, index) => index === at && values);

test.each([
  [
    without((row) => row.market_ids === 2 && row.periods === 4),
    /market "2": there is a gap in the periods between 3 and 5/,
  ],
  [without((row) => row.market_ids === 3 && row.periods > 1), /market "3": it has only period 1/],
  [without((row) => row.periods > 3), /has 6 periods that follow another.*at least 8/],
  [{ products: rows.slice(1) }, /market "1", period 1: there is no row for product "1"/],
  [{ products: [...rows, rows[2]] }, /data row 49.*product "1" is already in market "1", period 2, in data row 3/],
  [
    changed((_, index) => ({ product_ids: index % 5 })),
    /has 5 products, but the value function's tensor grid holds at most 4/,
  ],
  [{ order: 40 }, /has 2 products, but .* at most 1 with order 40/],
  [changed((row) => ({ product_ids: `a,${row.product_ids}` })), /an id has a comma/],
  [cell(4, { periods: '2020-03' }), /data row 5, column "periods": "2020-03" is not a whole number/],
  [cell(4, { periods: 2.5 }), /"2.5" is not a whole number/],
  [cell(4, { prices: null }), /data row 5, column "prices": the value is missing/],
  [cell(4, { shares: 0 }), /data row 5, column "shares": the share is 0/],
  [cell(4, { shares: 12 }), /percentages by 100/],
  [changed((_, index) => index < 2 && { shares: 0.5 }), /market "1", period 1: the shares sum to 1/],
  [
    { sharesOf: 'initial', ...changed(() => ({ shares: 0.2 })) },
    /period 3: the shares up to here sum to 1.2.*"remaining"/,
  ],
  [changed((row) => row.product_ids === 2 && { prices: 3 }), /prices of product "2" never change/],
  [changed((_, index) => ({ prices: rows[index - (index % 2)].prices + (index % 2) })), /no shocks of their own/],
  [changed((row) => ({ prices: 0.9 ** (row.periods * row.product_ids) })), /no shocks of their own/],
  [changed(() => ({ shares: 0.1 })), /shares of product "1" never change/],
  [{ products: { ...spec.products, periods: undefined } }, /column "periods"/],
  [{ products: rows.map(({ periods, ...row }) => ({ ...row, year: periods })) }, /has no column "periods"/],
  [{ columns: { prices: 'weights' } }, /no table has a column "weights"/],
  [changed((row) => row.product_ids === 2 && { prices: 0.9 ** row.periods }), /prices of product "2" have no shocks/],
  [{ priceRange: { 3: [0, 1] } }, /priceRange: there is no product "3"/],
  [{ priceRange: { 1: [1, 0] } }, /with low below high/],
  [{ discount: undefined }, /"discount" is missing/],
  [{ discount: 1 }, /not including 1/],
  [{ linear: 'prices' }, /unknown key "linear"/],
  [{ start: { alpha: 1 } }, /start: there is no parameter "alpha". Did you mean "alpha\[1\]"/],
  [{ start: { c: 0 } }, /start: c must be above 0/],
  [{ types: 2, start: { 'mass[1]': 0.6, 'mass[2]': 0.6 } }, /masses must sum to 1/],
])('mistake %# is refused by name', async (mistake, message) => {
  const error = await estimateDynamic({ ...spec, ...mistake }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

test.each([
  [{ products: 5 }, /at most 4/],
  [{ markets: 100_000, periods: 100_000 }, /the limit with these products/],
  [{ markets: 1, periods: 3 }, /has 2 periods that follow another/],
  [{ period: 3 }, /Did you mean "periods"/],
  [{ parameters: { 'beta[1]': 200 }, discount: 0 }, /a share of 0 or 1/],
  [{ parameters: { 'R[1,1]': 50 } }, /Choose other/],
])('the simulator refuses %j', (options, message) => {
  expect(() => simulateDynamic(options)).toThrow(InputError);
  expect(() => simulateDynamic(options)).toThrow(message);
});

test("a study refuses the other design's options", async () => {
  await expect(monteCarlo({ design: 'dynamic', draws: 10 })).rejects.toThrow(/draws.*static/);
  await expect(monteCarlo({ design: 'static', discount: 0.9 })).rejects.toThrow(/discount.*dynamic/);
});
