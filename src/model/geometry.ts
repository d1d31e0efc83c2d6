// The natural size of a change in θ is how much it moves utility.
import { Matrix } from 'ml-matrix';
import { rootMeanSquare } from '../base/linear-algebra.js';
import { thetaSize } from '../derivatives/demand-data.js';
import type { Problem } from './problem.js';

/** Enough markets' agents to learn the sizes of their traits. */
const SAMPLED_AGENTS = 20_000;

const RHO_SCALE = 0.25;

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

/** The mean square of a trait that varies by product, in the first market. */
function pairTraitSquare({ markets }: Problem, trait: number): number {
  return rootMeanSquare(markets[0].agents.pairTraits?.[trait] ?? Float64Array.of(1)) ** 2;
}

/**
 * M such that θ′Mθ is the mean square of μ, were characteristics and traits independent. A transformed coefficient
 * counts by its index instead, since a unit there already changes it severalfold.
 */
export function thetaMetric(problem: Problem): Matrix {
  const { random, tastes, rowCount } = problem;
  let metric = known.get(problem);
  if (metric) return metric;
  const traits = traitMoments(problem);
  const terms = new Matrix(random.columns.length, random.columns.length);
  addSecondMoments(terms, random.columns, new Float64Array(rowCount).fill(1 / rowCount));
  const transformed = (term: number): boolean => (random.distributions?.[term] ?? 'normal') !== 'normal';
  metric = Matrix.eye(thetaSize(problem), thetaSize(problem), RHO_SCALE ** -2);
  for (const [p, a] of tastes.entries()) {
    for (const [q, b] of tastes.entries()) {
      const ofTerms =
        transformed(a.term) || transformed(b.term) ? Number(a.term === b.term) : terms.get(a.term, b.term);
      const ofTraits =
        !a.byProduct && !b.byProduct ? traits.get(a.trait, b.trait) : p === q ? pairTraitSquare(problem, a.trait) : 0;
      metric.set(p, q, ofTerms * ofTraits);
    }
    if (!(metric.get(p, p) > 0)) metric.set(p, p, 1);
  }
  known.set(problem, metric);
  return metric;
}

/** For each entry of θ, the value at which it alone moves utility by about 1. */
export function thetaScales(problem: Problem): Float64Array {
  return Float64Array.from(thetaMetric(problem).diag(), (square) => 1 / Math.sqrt(square));
}
