import type { Problem } from './problem.js';

/** δ_j = log S_j − log S_0: exact without random coefficients, and the first guess with them. */
export function logitUtilities({ markets, shares }: Problem): Float64Array {
  const delta = new Float64Array(shares.length);
  const totals = new Map(markets.map(({ agents }) => [agents, 0]));
  for (const agents of totals.keys())
    totals.set(
      agents,
      agents.weights.reduce((sum, weight) => sum + weight, 0),
    );
  for (const { first, size, agents } of markets) {
    let outside = totals.get(agents) ?? 1;
    for (let j = first; j < first + size; j++) outside -= shares[j];
    for (let j = first; j < first + size; j++) delta[j] = Math.log(shares[j] / outside);
  }
  return delta;
}
