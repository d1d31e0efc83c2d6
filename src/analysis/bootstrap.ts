// A parametric bootstrap: parameters from their estimated normal distribution, and the figure again at each.
import { Matrix } from 'ml-matrix';
import { ComputationError, InputError } from '../base/errors.js';
import { apply, isFiniteMatrix, symmetricEigen } from '../base/linear-algebra.js';
import { Random } from '../base/random.js';
import { parameterNames, qualified } from '../estimation/parameters.js';
import type { EstimationResult } from '../estimation/result.js';
import { linearEquations, nonlinearParameters } from '../model/problem.js';
import type { Baseline } from './baseline.js';
import type { Figure } from './figure.js';

/** Every draw's figures are kept for the percentiles: 1 GB at most. */
const MOST_NUMBERS = 2 ** 27;

export interface BootstrapOptions {
  /** 1,000 by default. */
  readonly draws?: number;
  /** 0 by default. */
  readonly seed?: number;
  /** The intervals' coverage, 0.95 by default. */
  readonly level?: number;
}

export interface Interval {
  /** At the estimates. */
  readonly value: number;
  /** Percentiles and the standard deviation over the draws. Null if fewer than two gave this figure. */
  readonly lower: number | null;
  readonly upper: number | null;
  readonly standardError: number | null;
  /** The draws that did not give it. */
  readonly failed: number;
}

export interface Bootstrap<Label> extends Required<BootstrapOptions> {
  /** The draws that lack at least one figure. */
  readonly failed: number;
  /** The draws in which a parameter was moved back to its bound. */
  readonly clipped: number;
  readonly rows: (Label & Interval)[];
  readonly warnings: string[];
}

/** R with RR′ the covariance of the baseline's parameters. It is factored as correlations, since the scales differ widely. */
function covarianceRoot({ problem }: Baseline, { labels, matrix }: EstimationResult['covariance']): Matrix {
  const order = parameterNames(problem).map((name) => labels.indexOf(qualified(name)));
  const covariance = new Matrix(order.map((i) => order.map((j) => matrix[i]?.[j] ?? NaN)));
  const scales = covariance.diag().map((variance) => (variance === 0 ? 1 : Math.sqrt(variance)));
  const correlation = covariance.divRowVector(scales).divColumnVector(scales);
  if (!isFiniteMatrix(correlation))
    throw new ComputationError("The fit lacks standard errors, which the bootstrap needs. The fit's warnings say why.");
  const { values, vectors } = symmetricEigen(correlation);
  // The symmetric root is unique, so that rounding cannot turn a seed's draws into others.
  const scaled = vectors.clone().mulRowVector(values.map((value) => Math.sqrt(Math.max(value, 0))));
  return scaled.mmul(vectors.transpose()).mulColumnVector(scales);
}

/** Gives the parameters of a draw, which depend on the seed and its index alone. The baseline is at the estimates. */
function parameterDraws(
  baseline: Baseline,
  covariance: EstimationResult['covariance'],
  seed: number,
): (index: number) => { parameters: Float64Array; clipped: boolean } {
  const [estimates, root] = [baseline.parameters.slice(), covarianceRoot(baseline, covariance)];
  const [lower, upper] = (['lower', 'upper'] as const).map((side) => [
    ...nonlinearParameters(baseline.problem).map((parameter) => parameter[side]),
    ...linearEquations(baseline.problem).flatMap((equation) => [...equation[side]]),
  ]);
  return (index) => {
    const random = new Random(seed, index);
    const free = apply(
      root,
      estimates.map(() => random.normal()),
    ).map((shift, p) => estimates[p] + shift);
    const parameters = free.map((value, p) => Math.min(Math.max(value, lower[p]), upper[p]));
    return { parameters, clipped: parameters.some((value, p) => value !== free[p]) };
  };
}

/** With linear interpolation between order statistics. */
function percentile(sorted: Float64Array, fraction: number): number {
  const place = fraction * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  return below + (place - Math.floor(place)) * (above - below);
}

/** Sorts the sample, in which NaN stands for a failure. */
function summarise(sample: Float64Array, level: number): Omit<Interval, 'value'> {
  sample.sort();
  const found = sample.subarray(0, sample.findLastIndex((value) => !Number.isNaN(value)) + 1);
  const failed = sample.length - found.length;
  if (found.length < 2) return { lower: null, upper: null, standardError: null, failed };
  let [mean, squares] = [0, 0];
  for (let at = 0; at < found.length; at++) mean += found[at] / found.length;
  for (let at = 0; at < found.length; at++) squares += (found[at] - mean) ** 2;
  const [lower, upper] = [percentile(found, (1 - level) / 2), percentile(found, (1 + level) / 2)];
  return { lower, upper, standardError: Math.sqrt(squares / (found.length - 1)), failed };
}

/** Undefined if the shares cannot be inverted there. */
function valuesAt(baseline: Baseline, figure: Figure<unknown>, parameters: Float64Array): Float64Array | undefined {
  try {
    baseline.moveTo(parameters);
    return figure.values();
  } catch (error) {
    if (error instanceof ComputationError) return undefined;
    throw error;
  }
}

/** A figure at the estimates. */
interface PointFigure<Label> {
  readonly rows: readonly (Label & { readonly value: number })[];
  readonly warnings: readonly string[];
}

export interface Draw {
  /** One for each row. Undefined if the shares could not be inverted. */
  readonly values?: Float64Array;
  readonly clipped: boolean;
}

/** A bootstrap whose draws can be made in any order, and anywhere: each depends on the seed and its index alone. */
export interface Resampling<Label> extends PointFigure<Label> {
  readonly options: Required<BootstrapOptions>;
  drawAt(index: number): Draw;
}

/** `rows` are the figure's at the estimates. A draw moves the baseline. */
export function resample<Label>(
  baseline: Baseline,
  covariance: EstimationResult['covariance'],
  figure: Figure<Label>,
  rows: PointFigure<Label>['rows'],
  { draws = 1000, seed = 0, level = 0.95 }: BootstrapOptions,
): Resampling<Label> {
  if (draws * rows.length > MOST_NUMBERS) {
    throw new InputError(
      `bootstrap: ${draws} draws of ${rows.length} figures are more than the limit of ${MOST_NUMBERS} numbers. Ask for fewer markets or draws.`,
    );
  }
  const warnings = figure.warnings?.() ?? [];
  const parametersAt = parameterDraws(baseline, covariance, seed);
  const drawAt = (index: number): Draw => {
    const { parameters, clipped } = parametersAt(index);
    return { values: valuesAt(baseline, figure, parameters)?.slice(), clipped };
  };
  return { rows, warnings, options: { draws, seed, level }, drawAt };
}

/** Takes every draw once, in order. */
export function bootstrap<Label>(resampling: Resampling<Label>): Bootstrap<Label> {
  const { rows, options } = resampling;
  const { draws, seed, level } = options;
  const warnings = [...resampling.warnings];
  const samples = new Float64Array(draws * rows.length).fill(NaN);
  let [failed, clipped] = [0, 0];
  for (let index = 0; index < draws; index++) {
    const draw = resampling.drawAt(index);
    const { values } = draw;
    let complete = true;
    for (let at = 0; at < rows.length; at++) {
      if (values && Number.isFinite(values[at])) samples[at * draws + index] = values[at];
      else complete = false;
    }
    failed += Number(!complete);
    clipped += Number(draw.clipped);
  }
  if (failed > 0) {
    warnings.push(
      `${failed} of ${draws} draws failed in some market, for want of an inversion or an equilibrium. Each interval ` +
        'rests on the draws that gave its figure, and may be too narrow; its "failed" counts the others.',
    );
  }
  if (clipped > 0) warnings.push(`In ${clipped} of ${draws} draws a parameter was moved back to its bound.`);
  const intervals = rows.map((row, at) => ({
    ...row,
    ...summarise(samples.subarray(at * draws, (at + 1) * draws), level),
  }));
  return { draws, seed, level, failed, clipped, rows: intervals, warnings };
}
