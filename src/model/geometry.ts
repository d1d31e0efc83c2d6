// The natural size of a change in θ is how much it moves utility.
import { Matrix } from 'ml-matrix';
import type { Problem } from './problem.js';

/** Enough markets' agents to learn the sizes of their traits. */
const SAMPLED_AGENTS = 20_000;

const known = new WeakMap<Problem, Matrix>();

/** Adds Σ_i w_i a_i b_i for each pair of columns. */
function addSecondMoments(sums: Matrix, columns: readonly Float64Array[], weights: Float64Array): void {
  columns.forEach((a, k) => {
    for (let l = 0; l <= k; l++) {
      const b = columns[l];
      let sum = sums.get(k, l);
      for (let i = 0; i < weights.length; i++) sum += weights[i] * a[i] * b[i];
      sums.set(k, l, sum).set(l, k, sum);
    }
  });
}

function traitMoments({ markets }: Problem): Matrix {
  const samples = [...new Set(markets.map((market) => market.agents))];
  const draws = samples.reduce((sum, { weights }) => sum + weights.length, 0);
  const sums = new Matrix(samples[0].traits.length, samples[0].traits.length);
  let mass = 0;
  for (let sample = 0; sample < samples.length; sample += Math.ceil(draws / SAMPLED_AGENTS)) {
    const { weights, traits } = samples[sample];
    addSecondMoments(sums, traits, weights);
    mass += weights.reduce((sum, weight) => sum + weight, 0);
  }
  return sums.div(mass);
}

/** M such that θ′Mθ is the mean square of μ, were characteristics and traits independent. */
export function tasteMetric(problem: Problem): Matrix {
  const { random, tastes, rowCount } = problem;
  let metric = known.get(problem);
  if (metric) return metric;
  const traits = traitMoments(problem);
  const terms = new Matrix(random.columns.length, random.columns.length);
  addSecondMoments(terms, random.columns, new Float64Array(rowCount).fill(1 / rowCount));
  metric = new Matrix(tastes.length, tastes.length);
  for (const [p, a] of tastes.entries()) {
    for (const [q, b] of tastes.entries()) metric.set(p, q, terms.get(a.term, b.term) * traits.get(a.trait, b.trait));
    if (!(metric.get(p, p) > 0)) metric.set(p, p, 1);
  }
  known.set(problem, metric);
  return metric;
}

/** For each taste parameter, the value at which it alone moves utility by about 1. */
export function tasteScales(problem: Problem): Float64Array {
  return Float64Array.from(tasteMetric(problem).diag(), (square) => 1 / Math.sqrt(square));
}
