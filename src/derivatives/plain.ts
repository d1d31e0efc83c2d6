// The share equations in plain TypeScript: the readable statement of what the kernels compute, which tests and
// benchmarks compare them with. It uses the same factoring as wasm/kernels/demand/hessian.ts, one draw at a time.
import { dot } from '../base/linear-algebra.js';
import { triangle } from '../base/packed.js';
import type { DemandData, MarketBlocks } from './demand-data.js';

interface PlainMarket extends MarketBlocks {
  readonly shares: Float64Array;
}

/** One market: `x[k][j]`, and `probabilities[i][j]` for each draw. */
interface Point {
  readonly tastes: DemandData['tastes'];
  readonly weights: Float64Array;
  readonly traits: readonly Float64Array[];
  readonly x: readonly Float64Array[];
  readonly probabilities: readonly Float64Array[];
}

/** Turns utilities into logit probabilities, with an outside good of utility 0. */
function softmax(values: Float64Array): Float64Array {
  let largest = 0;
  for (let j = 0; j < values.length; j++) largest = Math.max(largest, values[j]);
  let sum = Math.exp(-largest);
  for (let j = 0; j < values.length; j++) sum += values[j] = Math.exp(values[j] - largest);
  for (let j = 0; j < values.length; j++) values[j] /= sum;
  return values;
}

function pointAt(data: DemandData, market: number, theta: Float64Array, delta: Float64Array): Point {
  const { first, size, agents } = data.markets[market];
  const x = data.random.columns.map((column) => column.subarray(first, first + size));
  const traits = data.tastes.map((taste) => agents.traits[taste.trait]);
  const storage = new Float64Array(size * agents.weights.length);
  const probabilities = Array.from(agents.weights, (_, i) => {
    const utilities = storage.subarray(i * size, (i + 1) * size);
    for (let j = 0; j < size; j++) utilities[j] = delta[first + j];
    data.tastes.forEach(({ term }, p) => {
      const coefficient = theta[p] * traits[p][i];
      for (let j = 0; j < size; j++) utilities[j] += coefficient * x[term][j];
    });
    return softmax(utilities);
  });
  return { tastes: data.tastes, weights: agents.weights, traits, x, probabilities };
}

/** Adds draw i's part of ∂s/∂δ (its lower triangle) and ∂s/∂θ: ∇p_j = p_j (v_j − v̄). */
function addGradients(out: PlainMarket, { tastes, weights, traits, x, probabilities }: Point, i: number): void {
  const p = probabilities[i];
  const size = p.length;
  for (let j = 0; j < size; j++) {
    const weighted = weights[i] * p[j];
    out.shares[j] += weighted;
    out.byDelta[j * size + j] += weighted;
    for (let m = 0; m <= j; m++) out.byDelta[j * size + m] -= weighted * p[m];
  }
  tastes.forEach(({ term }, a) => {
    const mean = dot(p, x[term]);
    const factor = weights[i] * traits[a][i];
    for (let j = 0; j < size; j++) out.byTheta[j * tastes.length + a] += factor * p[j] * (x[term][j] - mean);
  });
}

/** Adds draw i's part of ∇² Σ κ_j s_j = Σ_{j≥0} q_j (v_j − v̄)(v_j − v̄)′, where q_j = p_j (κ_j − κ̄). */
function addCurvature(out: PlainMarket, point: Point, i: number, kappa: Float64Array, q: Float64Array): void {
  const { tastes, traits, x } = point;
  const p = point.probabilities[i];
  const weight = point.weights[i];
  const meanKappa = dot(kappa, p);
  for (let j = 0; j < p.length; j++) {
    q[j] = p[j] * (kappa[j] - meanKappa);
    const row = triangle(j);
    out.deltaDelta[row + j] += weight * q[j];
    for (let m = 0; m <= j; m++) out.deltaDelta[row + m] -= weight * (q[j] * p[m] + p[j] * q[m]);
  }
  const means = x.map((column) => dot(p, column));
  const y = x.map((column) => dot(q, column));
  tastes.forEach(({ term: k }, a) => {
    const factor = weight * traits[a][i];
    for (let j = 0; j < p.length; j++) {
      out.deltaTheta[j * tastes.length + a] += factor * (q[j] * (x[k][j] - means[k]) - p[j] * y[k]);
    }
    for (let b = 0; b <= a; b++) {
      const l = tastes[b].term;
      let sum = -means[k] * y[l] - y[k] * means[l];
      for (let j = 0; j < p.length; j++) sum += q[j] * x[k][j] * x[l][j];
      out.thetaTheta[triangle(a) + b] += factor * traits[b][i] * sum;
    }
  });
}

/** From s to log s: divides the gradients by s, and subtracts λ_j ∇log s_j ∇log s_j′ from the Hessian. */
function takeLogs({ shares, byDelta, byTheta, ...hessian }: PlainMarket, lambda: Float64Array, tastes: number): void {
  const size = shares.length;
  for (let j = 0; j < size; j++) for (let m = 0; m < j; m++) byDelta[m * size + j] = byDelta[j * size + m];
  for (let j = 0; j < size; j++) {
    const d = byDelta.subarray(j * size, (j + 1) * size);
    const t = byTheta.subarray(j * tastes, (j + 1) * tastes);
    for (let m = 0; m < size; m++) d[m] /= shares[j];
    for (let a = 0; a < tastes; a++) t[a] /= shares[j];
    for (let m = 0; m < size; m++) {
      for (let n = 0; n <= m; n++) hessian.deltaDelta[triangle(m) + n] -= lambda[j] * d[m] * d[n];
      for (let a = 0; a < tastes; a++) hessian.deltaTheta[m * tastes + a] -= lambda[j] * d[m] * t[a];
    }
    for (let a = 0; a < tastes; a++) {
      for (let b = 0; b <= a; b++) hessian.thetaTheta[triangle(a) + b] -= lambda[j] * t[a] * t[b];
    }
  }
}

/** One market's shares, the Jacobian of their logs, and the Hessian of Σ λ_j log s_j. δ and λ cover all rows. */
export function plainMarket(
  data: DemandData,
  market: number,
  at: { theta: Float64Array; delta: Float64Array; multipliers: Float64Array },
): PlainMarket {
  const { first, size } = data.markets[market];
  const tastes = data.tastes.length;
  const point = pointAt(data, market, at.theta, at.delta);
  const out: PlainMarket = {
    shares: new Float64Array(size),
    byDelta: new Float64Array(size * size),
    byTheta: new Float64Array(size * tastes),
    deltaDelta: new Float64Array(triangle(size)),
    deltaTheta: new Float64Array(size * tastes),
    thetaTheta: new Float64Array(triangle(tastes)),
  };
  const lambda = at.multipliers.subarray(first, first + size);
  for (let i = 0; i < point.weights.length; i++) addGradients(out, point, i);
  const kappa = lambda.map((value, j) => value / out.shares[j]);
  const q = new Float64Array(size);
  for (let i = 0; i < point.weights.length; i++) addCurvature(out, point, i, kappa, q);
  takeLogs(out, lambda, tastes);
  return out;
}
