// The parameters as they are searched, and as they are reported. The search runs on prices x = (p − centre) / scale,
// with logs of a and c and log odds of the masses, so that it needs no bounds and the price's unit cannot matter.

import { Matrix } from 'ml-matrix';
import type { PriceProcess } from './price-process.js';

const IDLE_MASS = 1e-6;
const SAME_ALPHA = 1e-3;

export interface PriceUnits {
  /** By product. */
  readonly centres: Float64Array;
  readonly scale: number;
}

/** The reported parameters' names. The last mass follows from the others, and one type has none. */
export function parameterNames(products: readonly string[], types: number): string[] {
  const numbered = (name: string): string[] => Array.from({ length: types }, (_, k) => `${name}[${k + 1}]`);
  return [
    ...products.map((id) => `beta[${id}]`),
    ...numbered('alpha'),
    ...products.map((id) => `rho0[${id}]`),
    ...products.flatMap((row) => products.map((column) => `R[${row},${column}]`)),
    ...['a', 'b', 'c'],
    ...(types > 1 ? numbered('mass') : []),
  ];
}

/** Where each part of θ begins, and what it means. */
export class Parameters {
  readonly products: number;
  readonly beta = 0;
  readonly alpha: number;
  readonly rho: number;
  /** R, by rows. */
  readonly lags: number;
  readonly logA: number;
  readonly b: number;
  readonly logC: number;
  /** Of each type but the last, against the last. */
  readonly logOdds: number;
  readonly size: number;

  constructor(
    readonly units: PriceUnits,
    readonly types: number,
  ) {
    const products = (this.products = units.centres.length);
    this.alpha = products;
    this.rho = this.alpha + types;
    this.lags = this.rho + products;
    this.logA = this.lags + products * products;
    this.b = this.logA + 1;
    this.logC = this.b + 1;
    this.logOdds = this.logC + 1;
    this.size = this.logOdds + types - 1;
  }

  /** β_j − α·p for a type, at x = 0. θ holds this for the mean α, which is far less correlated with α than β is. */
  intercept(theta: Float64Array, type: number, j: number): number {
    const { centres, scale } = this.units;
    return theta[this.beta + j] - ((theta[this.alpha + type] - this.meanAlpha(theta)) * centres[j]) / scale;
  }

  /** Adds `weight` times the gradient of that intercept. */
  addInterceptGradient(out: Float64Array, type: number, j: number, weight: number): void {
    out[this.beta + j] += weight;
    if (this.types === 1) return;
    const moved = (weight * this.units.centres[j]) / this.units.scale;
    out[this.alpha + type] -= moved;
    for (let k = 0; k < this.types; k++) out[this.alpha + k] += moved / this.types;
  }

  /** The mean of product j's next price, from the prices that begin at `at`. */
  forecast(theta: Float64Array, j: number, prices: ArrayLike<number>, at: number): number {
    let mean = theta[this.rho + j];
    for (let l = 0; l < this.products; l++) mean += theta[this.lags + j * this.products + l] * prices[at + l];
    return mean;
  }

  addForecastGradient(out: Float64Array, j: number, prices: ArrayLike<number>, at: number, weight: number): void {
    out[this.rho + j] += weight;
    for (let l = 0; l < this.products; l++) out[this.lags + j * this.products + l] += weight * prices[at + l];
  }

  priceProcess(theta: Float64Array): PriceProcess {
    return {
      intercepts: [...theta.subarray(this.rho, this.lags)],
      lags: Matrix.from1DArray(this.products, this.products, theta.slice(this.lags, this.logA)),
      spread: Math.hypot(theta[this.b], Math.exp(theta[this.logC])),
    };
  }

  /** In the order of `parameterNames`. */
  reported(theta: Float64Array): Float64Array {
    const { centres, scale } = this.units;
    const values = theta.slice(0, this.logOdds);
    centres.forEach((centre, j) => {
      values[this.beta + j] += (this.meanAlpha(theta) * centre) / scale;
      values[this.rho + j] = centre + scale * theta[this.rho + j] - this.lagged(theta, j);
    });
    for (let k = 0; k < this.types; k++) values[this.alpha + k] /= scale;
    values.set([Math.exp(theta[this.logA]), scale * theta[this.b], scale * Math.exp(theta[this.logC])], this.logA);
    if (this.types === 1) return values;
    const odds = [...theta.subarray(this.logOdds), 0].map(Math.exp);
    const total = odds.reduce((sum, entry) => sum + entry);
    return Float64Array.of(...values, ...odds.map((entry) => entry / total));
  }

  /** The inverse of `reported`. */
  searched(values: Float64Array): Float64Array {
    const { centres, scale } = this.units;
    const theta = values.slice(0, this.size);
    for (let k = 0; k < this.types; k++) theta[this.alpha + k] *= scale;
    centres.forEach((centre, j) => {
      theta[this.beta + j] -= (this.meanAlpha(theta) * centre) / scale;
      theta[this.rho + j] = (values[this.rho + j] + this.lagged(theta, j) - centre) / scale;
    });
    theta.set([Math.log(values[this.logA]), values[this.b] / scale, Math.log(values[this.logC] / scale)], this.logA);
    for (let at = this.logOdds; at < this.size; at++) theta[at] = Math.log(values[at] / values[this.size]);
    return theta;
  }

  /** The same model with its types in order of α. */
  sorted(theta: Float64Array): Float64Array {
    const odds = [...theta.subarray(this.logOdds), 0];
    const order = [...odds.keys()].sort((k, l) => theta[this.alpha + k] - theta[this.alpha + l]);
    const result = theta.slice();
    order.forEach((from, k) => {
      result[this.alpha + k] = theta[this.alpha + from];
      if (k < this.types - 1) result[this.logOdds + k] = odds[from] - odds[order[this.types - 1]];
    });
    return result;
  }

  /** Whether two types are all but the same, or one has all but no mass. Either leaves a parameter without meaning. */
  hasIdleType(theta: Float64Array): boolean {
    const alphas = this.sorted(theta).subarray(this.alpha, this.rho);
    const masses = this.reported(theta).subarray(this.logOdds);
    return masses.some((mass, k) => mass < IDLE_MASS || (k > 0 && alphas[k] - alphas[k - 1] < SAME_ALPHA));
  }

  private meanAlpha(theta: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < this.types; k++) sum += theta[this.alpha + k];
    return sum / this.types;
  }

  /** Row j of R times the centres. */
  private lagged(theta: Float64Array, j: number): number {
    return this.units.centres.reduce((sum, centre, l) => sum + theta[this.lags + j * this.products + l] * centre, 0);
  }
}
