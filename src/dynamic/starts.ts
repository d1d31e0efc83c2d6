import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { dot, leastSquares, rootMeanSquare } from '../base/linear-algebra.js';
import { Random } from '../base/random.js';
import { sum } from '../model/build/groups.js';
import { laterPeriods, type Panel } from './panel.js';
import type { Parameters } from './parameters.js';
import { regressPrices } from './price-process.js';
import type { DynamicProgram } from './program.js';

/** Keeps the starts' random numbers apart from a simulation's. */
const STREAM = 211;
/** In the search's units, where it moves utility by this for a standard deviation of price. */
const LEAST_ALPHA = 0.1;
/** The types start this far either side of the common α, relative to it. */
const TYPE_SPREAD = 0.3;
const LEVEL_STEPS = 6;
const LONGEST_LEVEL_STEP = 3;

/**
 * Regresses the log odds on price, with its surprise ψ as a control for ξ. Differences between products are free of v.
 * With one product v stays in the error, and α is too small.
 */
function staticAlpha(panel: Panel, surprises: Matrix): number {
  const { length } = panel.products;
  const rows = laterPeriods(panel).flatMap((t, row) => {
    const of = (j: number): number[] => [
      panel.logOdds[t * length + j],
      panel.prices[t * length + j],
      surprises.get(row, j),
    ];
    if (length === 1) return [[...of(0), 1]];
    const others = [...Array(length - 1).keys()];
    return others.map((j) => [...of(j + 1).map((value, i) => value - of(0)[i]), ...others.map((l) => Number(l === j))]);
  });
  const fit = leastSquares(new Matrix(rows.map((row) => row.slice(1))), Matrix.columnVector(rows.map((row) => row[0])));
  return Math.max(LEAST_ALPHA, -(fit?.get(0, 0) ?? 0));
}

/** Moves β until each product's ξ averages 0. Most of a common move is undone by v, so it is found by secants. */
function matchLevels(model: DynamicProgram, theta: Float64Array): void {
  const { products, beta } = model.parameters;
  let last: { level: number; mean: number } | undefined;
  for (let step = 0; step < LEVEL_STEPS; step++) {
    model.startAt(theta);
    const xi = model.xi();
    const [level, mean] = [sum(theta.subarray(beta, beta + products)) / products, sum(xi) / xi.length];
    const slope = last ? (last.mean - mean) / (level - last.level) : 1;
    const move = Math.max(-LONGEST_LEVEL_STEP, Math.min(LONGEST_LEVEL_STEP, slope > 0 ? mean / slope : mean));
    xi.forEach((value, at) => (theta[beta + (at % products)] += ((value - mean + move) * products) / xi.length));
    last = { level, mean };
  }
}

/** Sets a, b and c from the covariance of the model's ξ with ψ. */
function matchShocks(model: DynamicProgram, surprises: Matrix, theta: Float64Array): void {
  const { products, logA } = model.parameters;
  const { opens } = model.problem.panel;
  const xi = model.xi().filter((_, at) => !opens[Math.floor(at / products)]);
  const psi = Float64Array.from(surprises.to1DArray());
  const a = rootMeanSquare(xi);
  const b = dot(xi, psi) / (xi.length * a);
  const c = rootMeanSquare(psi.map((value, at) => value - (b * xi[at]) / a));
  theta.set([Math.log(a), b, Math.log(c)], logA);
}

/** θ from regressions. */
export function dataDrivenStart(model: DynamicProgram): Float64Array {
  const { parameters, problem } = model;
  const { types } = parameters;
  const { intercepts, lags, spread, surprises } = regressPrices(problem.panel);
  const theta = new Float64Array(parameters.size);
  const alpha = staticAlpha(problem.panel, surprises);
  for (let k = 0; k < types; k++)
    theta[parameters.alpha + k] = alpha * (types === 1 ? 1 : 1 + TYPE_SPREAD * ((2 * k) / (types - 1) - 1));
  theta.set([...intercepts, ...lags.to1DArray()], parameters.rho);
  theta[parameters.logC] = Math.log(spread);
  const plain = theta.slice();
  try {
    // The shocks' covariance moves v, and so the levels.
    matchLevels(model, theta);
    matchShocks(model, surprises, theta);
    matchLevels(model, theta);
    return theta;
  } catch (error) {
    if (error instanceof ComputationError) return plain;
    throw error;
  }
}

/** Start 0 is the first. The others scatter around it: least in the prices' process, which the prices alone pin down. */
export function seededStart(parameters: Parameters, first: Float64Array, seed: number, index: number): Float64Array {
  if (index === 0) return first;
  const random = new Random(seed, STREAM, index);
  const level = random.between(-2, 2);
  return first.map((value, at) => {
    if (at < parameters.alpha) return value + level + random.between(-1, 1);
    if (at < parameters.rho) return value * 2 ** random.between(-1, 1);
    if (at < parameters.lags) return value + random.between(-0.05, 0.05);
    if (at < parameters.logA) return value * random.between(0.9, 1);
    return value + (at < parameters.logOdds ? random.between(-0.5, 0.5) : random.between(-2, 2));
  });
}
