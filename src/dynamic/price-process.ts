// The prices' autoregression, in the panel's units.
import { Matrix } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { leastSquares, rootMeanSquare } from '../base/linear-algebra.js';
import { quote } from '../data/wording.js';
import { laterPeriods, placeOf, type Panel } from './panel.js';

/** Relative to the prices' spread. */
const SMALLEST_SHOCK = 1e-7;
/** In standard deviations. A normal shock is this large once in 500 million. */
const OUTLYING_SHOCK = 6;

export interface PriceProcess {
  readonly intercepts: readonly number[];
  readonly lags: Matrix;
  /** The standard deviation of ψ. */
  readonly spread: number;
}

export interface PriceRegression extends PriceProcess {
  /** ψ, with a row for each period that follows another. */
  readonly surprises: Matrix;
}

/** Least squares. Refuses prices that it fits exactly, for which the likelihood has no maximum or no meaning. */
export function regressPrices(panel: Panel): PriceRegression {
  const { products, source } = panel;
  const pricesIn = (t: number): number[] => [...panel.prices.subarray(t * products.length, (t + 1) * products.length)];
  const periods = laterPeriods(panel);
  const lagged = new Matrix(periods.map((t) => [1, ...pricesIn(t - 1)]));
  const current = new Matrix(periods.map(pricesIn));
  const coefficients = leastSquares(lagged, current);
  if (!coefficients) {
    throw new InputError(
      `${source}: a product's prices have no shocks of their own, but follow exactly from the others'. ` +
        'Merge products whose prices move together.',
    );
  }
  const surprises = current.sub(lagged.mmul(coefficients));
  const exact = products.find((_, j) => rootMeanSquare(Float64Array.from(surprises.getColumn(j))) <= SMALLEST_SHOCK);
  if (exact !== undefined) {
    throw new InputError(
      `${source}: the prices of product ${quote(exact)} have no shocks of their own, but follow exactly from last ` +
        "period's. Use the prices that were observed, not fitted ones.",
    );
  }
  const [intercepts, ...lags] = coefficients.to2DArray();
  const spread = surprises.norm() / Math.sqrt(surprises.size);
  return { intercepts, lags: new Matrix(lags).transpose(), spread, surprises };
}

/** Names the first of the largest surprises, if it is far too large to be normal. */
export function outlierWarnings(panel: Panel, { surprises, spread }: PriceRegression): string[] {
  const sizes = Matrix.abs(surprises).div(spread);
  if (sizes.max() < OUTLYING_SHOCK) return [];
  const [row, j] = sizes.maxIndex();
  const { market, period } = placeOf(panel, laterPeriods(panel)[row]);
  return [
    `The price of product ${quote(panel.products[j])} in market ${quote(market)}, period ${period}, is ` +
      `${sizes.max().toFixed(0)} standard deviations from its forecast. Check it and the one before: the model takes shocks to be normal.`,
  ];
}
