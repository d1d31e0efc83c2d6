const NORMAL_975 = 1.959963984540054;

/** How near some estimates came to their true values. NaN where too few estimates leave a figure undefined. */
export interface Accuracy {
  readonly mean: number;
  readonly bias: number;
  /** The Monte Carlo standard error of the bias. */
  readonly biasError: number;
  /** The standard deviation of estimate − truth. */
  readonly spread: number;
  readonly rmse: number;
  /** The Monte Carlo standard error of the RMSE, by the delta method. */
  readonly rmseError: number;
}

export interface Intervals {
  /** The mean of the standard errors that exist. */
  readonly standardError: number;
  /** The share of all replications whose 95% interval holds the truth. One without an interval misses. */
  readonly coverage: number;
  readonly coverageError: number;
}

export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function standardDeviation(values: readonly number[]): number {
  const mean = meanOf(values);
  return Math.sqrt((meanOf(values.map((value) => (value - mean) ** 2)) * values.length) / (values.length - 1));
}

/** Each estimate has its own true value. */
export function accuracy(estimates: readonly number[], truths: readonly number[]): Accuracy {
  const misses = estimates.map((estimate, r) => estimate - truths[r]);
  const squares = misses.map((miss) => miss ** 2);
  const [spread, rmse, root] = [standardDeviation(misses), Math.sqrt(meanOf(squares)), Math.sqrt(misses.length)];
  return {
    mean: meanOf(estimates),
    bias: meanOf(misses),
    biasError: spread / root,
    spread,
    rmse,
    rmseError: standardDeviation(squares) / (2 * root * (rmse || 1)),
  };
}

/** `replications` also counts those that gave no estimate. */
export function intervals(
  estimates: readonly number[],
  errors: readonly number[],
  truth: number,
  replications: number,
): Intervals {
  const covering = estimates.filter(
    (estimate, r) => Number.isFinite(errors[r]) && Math.abs(estimate - truth) <= NORMAL_975 * errors[r],
  );
  const coverage = covering.length / replications;
  return {
    standardError: meanOf(errors.filter(Number.isFinite)),
    coverage,
    coverageError: Math.sqrt((coverage * (1 - coverage)) / replications),
  };
}
