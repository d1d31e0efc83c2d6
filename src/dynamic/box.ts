// The prices over which v is approximated. They must include those that consumers wait for: where prices are still falling
// when the data end, the price at which most will buy lies beyond the data, and no extrapolation finds the bend in v there.
import { Matrix } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { quote, suggest } from '../data/wording.js';
import type { Box } from './chebyshev.js';
import type { Panel } from './panel.js';
import type { PriceProcess } from './price-process.js';
import type { PriceRanges } from './spec.js';

/** Future prices count while δ^h times their density, relative to its peak, is above this. */
const LEAST_WEIGHT = 0.05;
const LONGEST_HORIZON = 1000;
/** Prices that explode are followed for this many widths of the data. */
const FARTHEST = 10;

function observedBox({ products: { length }, prices }: Panel): Box {
  const [lower, upper] = [Infinity, -Infinity].map((start) => new Float64Array(length).fill(start));
  prices.forEach((price, at) => {
    lower[at % length] = Math.min(lower[at % length], price);
    upper[at % length] = Math.max(upper[at % length], price);
  });
  return { lower, upper };
}

export function union(a: Box, b: Box): Box {
  return {
    lower: a.lower.map((low, j) => Math.min(low, b.lower[j])),
    upper: a.upper.map((high, j) => Math.max(high, b.upper[j])),
  };
}

/** Holds the observed prices, and those that this process leads to from each market's last period. */
export function expectedBox(panel: Panel, process: PriceProcess, discount: number, leastWeight = LEAST_WEIGHT): Box {
  const { intercepts, lags, spread } = process;
  const { length } = panel.products;
  const [observed, { lower, upper }] = [observedBox(panel), observedBox(panel)];
  const ends = panel.markets.map(({ first, count }) => (first + count) * length);
  let means = new Matrix(ends.map((end) => panel.prices.subarray(end - length, end)));
  let variance = new Matrix(length, length);
  for (let h = 1; h <= LONGEST_HORIZON && discount ** h > leastWeight; h++) {
    means = means.mmul(lags.transpose()).addRowVector([...intercepts]);
    variance = lags
      .mmul(variance)
      .mmul(lags.transpose())
      .add(Matrix.eye(length, length, spread ** 2));
    for (let j = 0; j < length; j++) {
      const margin = Math.sqrt(2 * Math.log(discount ** h / leastWeight) * variance.get(j, j));
      const reach = FARTHEST * (observed.upper[j] - observed.lower[j]);
      const [low, high] = [means.minColumn(j) - margin, means.maxColumn(j) + margin];
      if (low < lower[j]) lower[j] = Math.max(low, observed.lower[j] - reach);
      if (high > upper[j]) upper[j] = Math.min(high, observed.upper[j] + reach);
    }
  }
  return { lower, upper };
}

export function rangesOf({ products, units }: Panel, { lower, upper }: Box): PriceRanges {
  const inUsersUnits = (j: number): number[] => [lower[j], upper[j]].map((x) => units.centres[j] + units.scale * x);
  return Object.fromEntries(products.map((id, j) => [id, inUsersUnits(j)]));
}

/** The box with these ranges in place of their products' own, widened where they leave out an observed price. */
export function withRanges(panel: Panel, box: Box, ranges: PriceRanges): Box {
  const { products, units } = panel;
  const [lower, upper] = [box.lower.slice(), box.upper.slice()];
  for (const [id, range] of Object.entries(ranges)) {
    const j = products.indexOf(id);
    if (j < 0) throw new InputError(`priceRange: there is no product ${quote(id)}. ${suggest(id, products)}`);
    [lower[j], upper[j]] = range.map((price) => (price - units.centres[j]) / units.scale);
  }
  return union({ lower, upper }, observedBox(panel));
}
