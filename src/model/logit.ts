import type { Problem } from './problem.js';

/** Subtracts ρ·log(S_j / the share of j's nest), which makes logit's δ that of nested logit. */
function subtractNesting(delta: Float64Array, { markets, shares, nests }: Problem, rhos: ArrayLike<number>): void {
  if (!nests) return;
  const totals = new Float64Array(nests.rhoOfNest.length);
  for (const { first, size } of markets) {
    totals.fill(0);
    for (let j = first; j < first + size; j++) totals[nests.codes[j]] += shares[j];
    for (let j = first; j < first + size; j++) {
      delta[j] -= rhos[nests.rhoOfNest[nests.codes[j]]] * Math.log(shares[j] / totals[nests.codes[j]]);
    }
  }
}

/** δ_j = log S_j − log S_0, less the nests' part at these ρs: exact without random coefficients, and the first guess with them. */
export function logitUtilities(problem: Problem, rhos?: ArrayLike<number>): Float64Array {
  const { markets, shares } = problem;
  const delta = new Float64Array(shares.length);
  const totals = new Map<Float64Array, number>();
  for (const { first, size, agents } of markets) {
    let outside = totals.get(agents.weights) ?? agents.weights.reduce((sum, weight) => sum + weight, 0);
    totals.set(agents.weights, outside);
    for (let j = first; j < first + size; j++) outside -= shares[j];
    for (let j = first; j < first + size; j++) delta[j] = Math.log(shares[j] / outside);
  }
  if (rhos) subtractNesting(delta, problem, rhos);
  return delta;
}
