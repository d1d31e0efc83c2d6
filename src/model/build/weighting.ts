import { InputError } from '../../base/errors.js';
import { quote } from '../../data/wording.js';
import { isRandom } from '../../integration/draws.js';
import { nodeCount } from '../../integration/rules.js';
import { isIntegrator } from '../extensions.js';
import { checkWeightingMatrix, rowMoments } from '../moment-units.js';
import type { Problem, Resampling } from '../problem.js';
import { momentCount } from '../size.js';
import type { ModelSpec } from '../spec.js';

function cannotResample(reason: string): InputError {
  return new InputError(`resampleDraws cannot be used: ${reason}`);
}

function buildResampling({ integration, seed = 0 }: ModelSpec, problem: Problem, count: number): Resampling {
  const { markets, tastes } = problem;
  if (tastes.length === 0) throw cannotResample('the model has no draws, and so no simulation error. Remove it.');
  if (momentCount(problem) > rowMoments(problem).length)
    throw cannotResample('it does not cover micro moments. Remove it.');
  if (isIntegrator(integration)) throw cannotResample('it cannot draw again from your own integrator. Remove it.');
  const dimensions = new Set(tastes.filter(({ kind }) => kind === 'sigma').map(({ trait }) => trait)).size;
  const { rule, size } = (dimensions > 0 && integration) || {};
  if (rule && isRandom(rule)) return { count, seed, draws: { rule, size, dimensions } };
  const nodesPerAgent = rule && size ? nodeCount(rule, size, dimensions) : 1;
  if (markets.every(({ agents }) => agents.weights.length === nodesPerAgent)) {
    const source = rule ? `the rule ${quote(rule)}` : 'one agent in each market';
    throw cannotResample(`${source} leaves nothing to resample. Remove it, or use a random rule such as "halton".`);
  }
  const signed = rule ? undefined : markets.find(({ agents }) => agents.weights.some((weight) => weight <= 0));
  if (!signed) return { count, seed, draws: { nodesPerAgent } };
  throw cannotResample(
    `market ${quote(signed.id)} has an agent whose weight is not positive. Remove the agent, or resampleDraws.`,
  );
}

/** Adds the spec's choices on weights, which can be checked only against a whole problem. */
export function withWeighting(spec: ModelSpec, problem: Problem): Problem {
  const { weightingMatrix, centreMoments, resampleDraws } = spec;
  if (weightingMatrix) checkWeightingMatrix(problem, weightingMatrix, momentCount(problem));
  const resampling = resampleDraws === undefined ? undefined : buildResampling(spec, problem, resampleDraws);
  return { ...problem, weightingMatrix, centreMoments, resampling };
}
