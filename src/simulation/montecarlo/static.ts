// The static design, estimated by GMM.
import { Matrix } from 'ml-matrix';
import type * as z from 'zod';
import { dot } from '../../base/linear-algebra.js';
import { choice, numberFrom, wholeNumber } from '../../data/schema.js';
import { estimateProblem } from '../../estimation/estimate.js';
import type { ParameterValues } from '../../estimation/result.js';
import { sum } from '../../model/build/groups.js';
import { buildProblem } from '../../model/build/problem.js';
import type { Problem } from '../../model/problem.js';
import { checkOutsideShares, RANGES, resolveDesign } from '../design.js';
import { DEFAULT_DESIGN, generateStatic, staticTruth, type StaticDesign, type StaticEconomy } from '../static.js';
import type { Design, Search } from './design.js';
import type { Estimates } from './records.js';

type Dimensions = Omit<StaticDesign, 'seed'>;
type Settings = { readonly [Name in keyof Dimensions]: number } & { readonly weighting: 'robust' | 'identity' };
type Tastes = Pick<ParameterValues, 'beta' | 'sigma'>;

/** As in the appendix's Table 2. */
const DRAWS = 100;

function dimension(name: keyof Dimensions, usual = DEFAULT_DESIGN[name]): z.ZodType<number> {
  const { least, most, whole } = RANGES[name];
  return (whole ? wholeNumber : numberFrom)(least, most).default(usual);
}

function byName(values: Tastes): Record<string, number> {
  const entries = (['beta', 'sigma'] as const).flatMap((kind) =>
    Object.entries(values[kind]).map(([label, value]) => [`${kind}[${label}]`, value]),
  );
  return Object.fromEntries(entries);
}

/** The mean over all rows of (p_j / s_j) Σ_i w_i α_i s_ij (1 − s_ij). Every market has the same, equally weighted draws. */
function meanOwnElasticity(design: Dimensions, { spec }: StaticEconomy, tastes: Tastes, delta: Float64Array): number {
  const { prices, shares } = spec.products;
  const terms = Object.keys(tastes.beta);
  const columns = terms.map((term) => spec.products[term] ?? prices.map(() => 1));
  const [price, utilities] = [terms.indexOf('prices'), new Float64Array(design.products)];
  let total = 0;
  for (let i = 0; i < design.draws; i++) {
    const shifts = terms.map((term, k) => tastes.sigma[`${term},${term}`] * spec.agents[`nodes${k}`][i]);
    const alpha = tastes.beta.prices + shifts[price];
    for (let first = 0; first < delta.length; first += design.products) {
      let largest = 0;
      for (let j = 0; j < utilities.length; j++) {
        utilities[j] = delta[first + j];
        for (let k = 0; k < shifts.length; k++) utilities[j] += shifts[k] * columns[k][first + j];
        largest = Math.max(largest, utilities[j]);
      }
      let denominator = Math.exp(-largest);
      for (let j = 0; j < utilities.length; j++) denominator += utilities[j] = Math.exp(utilities[j] - largest);
      for (let j = 0; j < utilities.length; j++) {
        const probability = utilities[j] / denominator;
        total += (alpha * probability * (1 - probability) * prices[first + j]) / shares[first + j];
      }
    }
  }
  return total / (design.draws * delta.length);
}

/** The instruments' basis is orthonormal, and spans the constant. */
function firstStageRSquared({ demand: { basis, regressors } }: Problem): number {
  const prices = regressors.columns[regressors.names.indexOf('prices')];
  const mean = sum(prices) / prices.length;
  const centred = prices.map((price) => price - mean);
  return basis.reduce((explained, column) => explained + dot(column, centred) ** 2, 0) / dot(centred, centred);
}

/** The draws are not symmetric, so −σ is another model than the one that made the data. The bounds rule it out. */
function problemOf({ spec, truth }: StaticEconomy, { weighting }: Settings): Problem {
  const sigma = Object.fromEntries(Object.keys(truth.sigma).map((label) => [label, [0, null] as const]));
  const problem = buildProblem({ ...spec, bounds: { sigma } });
  if (weighting === 'robust') return problem;
  return { ...problem, weightingMatrix: Matrix.eye(problem.demand.basis.length).to2DArray() };
}

async function estimate(
  settings: Settings,
  economy: StaticEconomy,
  problem: Problem,
  search: Search,
): Promise<Estimates> {
  const { result } = await estimateProblem(problem, {
    ...search,
    steps: settings.weighting === 'identity' ? 1 : 2,
    formulation: 'compact',
    innerLoop: 'newton',
    threads: 1,
    solverOptions: {},
  });
  const names = Object.keys(byName(economy.truth));
  const listed = (values: Tastes): number[] => names.map((name) => byName(values)[name]);
  return {
    converged: result.converged,
    status: result.status,
    objective: result.objective,
    convergedStarts: result.optima.reduce((total, { count }) => total + count, 0),
    estimates: listed(result),
    standardErrors: listed(result.standardErrors),
    elasticity: meanOwnElasticity(settings, economy, result, result.delta),
  };
}

export const staticDesign: Design<Settings> = {
  options: {
    markets: dimension('markets'),
    products: dimension('products'),
    draws: dimension('draws', DRAWS),
    intercept: dimension('intercept'),
    instrumentPower: dimension('instrumentPower'),
    weighting: choice(['robust', 'identity']).default('robust'),
  },
  check: ({ markets, products, draws }) => void resolveDesign({ markets, products, draws }),
  truth: ({ intercept }) => byName(staticTruth(intercept)),
  simulate(settings, seed) {
    const design = { ...settings, seed };
    const { economy, delta } = generateStatic(design);
    checkOutsideShares(design, economy);
    const problem = problemOf(economy, settings);
    return {
      trueElasticity: meanOwnElasticity(settings, economy, economy.truth, delta),
      firstStageRSquared: firstStageRSquared(problem),
      estimate: (search) => estimate(settings, economy, problem, search),
    };
  },
};
