import type { Agents, Distribution } from '../derivatives/demand-data.js';
import type { Problem } from '../model/problem.js';
import type { EstimationResult, TransformedCoefficient } from './result.js';

const TRANSFORMS: Readonly<Record<Distribution, (index: number) => number>> = {
  normal: (index) => index,
  lognormal: Math.exp,
  logit: (index) => 1 / (1 + Math.exp(-index)),
  'negative-lognormal': (index) => -Math.exp(index),
};

/** Each agent's index Σν + Πd for one term. */
function indices({ tastes }: Problem, theta: ArrayLike<number>, term: number, agents: Agents): Float64Array {
  const index = new Float64Array(agents.weights.length);
  tastes.forEach((taste, p) => {
    if (taste.term !== term) return;
    const trait = agents.traits[taste.trait];
    for (let i = 0; i < index.length; i++) index[i] += theta[p] * trait[i];
  });
  return index;
}

/** Over all agents, with each market's weights scaled to the same sum. */
function describeTerm(
  problem: Problem,
  theta: ArrayLike<number>,
  term: number,
  distribution: Distribution,
): TransformedCoefficient {
  const markets = new Map<Agents, number>();
  for (const { agents } of problem.markets) markets.set(agents, (markets.get(agents) ?? 0) + 1);
  const average = (of: (coefficient: number) => number): number => {
    let total = 0;
    for (const [agents, copies] of markets) {
      const { weights } = agents;
      const index = indices(problem, theta, term, agents);
      const sum = index.reduce((sum, z, i) => sum + weights[i] * of(TRANSFORMS[distribution](z)), 0);
      total += (copies * sum) / weights.reduce((mass, weight) => mass + weight, 0);
    }
    return total / problem.markets.length;
  };
  const mean = average((coefficient) => coefficient);
  return { distribution, mean, standardDeviation: Math.sqrt(average((coefficient) => (coefficient - mean) ** 2)) };
}

/** The implied mean and standard deviation of each coefficient that is not normal, if there are any. */
export function transformedCoefficients(
  problem: Problem,
  theta: ArrayLike<number>,
): Pick<EstimationResult, 'transformed'> {
  const { names, distributions = [] } = problem.random;
  const entries = distributions.flatMap((distribution, term): [string, TransformedCoefficient][] =>
    distribution === 'normal' ? [] : [[names[term], describeTerm(problem, theta, term, distribution)]],
  );
  return entries.length > 0 ? { transformed: Object.fromEntries(entries) } : {};
}
