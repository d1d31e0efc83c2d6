// The variance that the draws add to the moments, measured by evaluating them again under other draws.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { Random } from '../base/random.js';
import type { Agents } from '../derivatives/demand-data.js';
import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { drawRule } from '../integration/draws.js';
import type { Rule } from '../integration/rule.js';
import { gather, sum } from '../model/build/groups.js';
import { compactProgram, type GmmProgram } from '../model/compact.js';
import type { Market, Problem, Resampling } from '../model/problem.js';

/** Keeps these random numbers apart from those of the draws and the starts. */
const STREAM = 102;

/** Replaces the draws, which are the first traits. Agents who were crossed with the rule take all its nodes again. */
function redraw(agents: Agents, { nodes }: Rule): Agents {
  const traits = agents.traits.map((trait, k) =>
    k < nodes.length ? trait.map((_, i) => nodes[k][i % nodes[k].length]) : trait,
  );
  return { ...agents, traits };
}

/** Draws agents with replacement, each with all its nodes, and keeps the total weight. */
function bootstrap({ weights, traits, pairTraits }: Agents, nodes: number, random: Random): Agents {
  const size = weights.length;
  const chosen = Array.from({ length: size / nodes }, () => random.integer(size / nodes));
  const rows = new Int32Array(size).map((_, i) => chosen[Math.floor(i / nodes)] * nodes + (i % nodes));
  const drawn = gather(weights, rows);
  const scale = sum(weights) / sum(drawn);
  return {
    weights: drawn.map((weight) => weight * scale),
    traits: traits.map((trait) => gather(trait, rows)),
    pairTraits: pairTraits?.map((trait) => trait.map((_, k) => trait[k - (k % size) + rows[k % size]])),
  };
}

/** The markets under one set of other draws. Those that share their agents share their error, so they still do. */
export function resampledMarkets({ markets }: Problem, { seed, draws }: Resampling, index: number): Market[] {
  const random = new Random(seed, STREAM, index);
  if ('rule' in draws) {
    const ruleSeed = random.integer(2 ** 52);
    return markets.map((market) => {
      const size = draws.size ?? market.agents.weights.length;
      return {
        ...market,
        agents: redraw(market.agents, drawRule(draws.rule, size, draws.dimensions, ruleSeed, market.id)),
      };
    });
  }
  const distinct = [...new Set(markets.map(({ agents }) => agents))];
  const drawn = new Map(distinct.map((agents) => [agents, bootstrap(agents, draws.nodesPerAgent, random)]));
  return markets.map((market) => ({ ...market, agents: drawn.get(market.agents) as Agents }));
}

/** This problem's g at the θ, β and γ of another's program. */
function momentsAt(problem: Problem, at: GmmProgram): Float64Array {
  const workspace = demandWorkspace(problem, 1);
  try {
    const { program, free, delta, gmm } = compactProgram(workspace, problem);
    const takeParameters = (): void => free.forEach(({ values }, k) => values.set(at.free[k].values));
    takeParameters();
    delta.values.set(at.delta.values);
    program.restore();
    // That concentrated coefficients out again. Only the linear equations depend on those.
    takeParameters();
    for (const equation of gmm.equations) equation.refresh();
    return gmm.moments();
  } finally {
    workspace.close();
  }
}

/** The sample covariance of g over the resamples, at the current point. */
export function simulationVariance(problem: Problem, resampling: Resampling, model: GmmProgram): Matrix {
  const moments = Array.from({ length: resampling.count }, (_, index) => {
    try {
      return momentsAt({ ...problem, markets: resampledMarkets(problem, resampling, index) }, model);
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      throw new ComputationError(`Resample ${index + 1} of resampleDraws failed. ${error.message}`);
    }
  });
  const centred = new Matrix(moments).center('column');
  return centred
    .transpose()
    .mmul(centred)
    .div(resampling.count - 1);
}
