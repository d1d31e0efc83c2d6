// Grieco, Murry, Pinkse and Sagl's estimators. L is minus the log likelihood, and Q(δ) = ½‖K′δ‖² is what is left of
// the product-level moments once β is concentrated out. In each, δ solves an inner problem and θ an outer one.
import { Matrix } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { addMultiple, dot, leastSquares, symmetricEigen, symmetrised } from '../base/linear-algebra.js';
import { type Consumers, LikelihoodKernels } from '../derivatives/likelihood-kernels.js';
import { type InnerLoop, MarketKernels } from '../derivatives/market-kernels.js';
import type { Workspace } from '../runtime/workspace.js';
import type { SearchProgram } from './equations.js';
import { logitUtilities } from './logit.js';
import type { LinearEquation, Problem } from './problem.js';
import { DifferencedCurvature } from './program/differenced-curvature.js';
import { ParameterCurvature } from './program/parameter-curvature.js';
import type { Term, Variables } from './program/parts.js';
import { Program } from './program/program.js';
import { Reduction } from './program/reduction.js';
import { BestDelta } from './terms/best-delta.js';
import { ChoiceLikelihood } from './terms/choice-likelihood.js';
import { LinearMap } from './terms/linear-map.js';
import { addShareEquations } from './terms/shares.js';
import { addRowVariables, addTheta } from './terms/variables.js';

/** In utility. */
const FAR = 0.1;
/** The inner first-order conditions cannot be off by more than 1 on one side, however wrong δ is. */
const LARGEST_VIOLATION = 0.25;

export interface ConsumerRecipe {
  /** Whether L counts the unsampled population's choices too. */
  readonly population: boolean;
  /** δ matches the population's shares, or minimises L, or minimises L + Q. */
  readonly inner: 'shares' | 'likelihood' | 'penalised';
  /** Whether θ minimises L + Q, and not L. */
  readonly penalised: boolean;
}

export interface ConsumerProgram extends SearchProgram {
  readonly delta: Variables;
  readonly likelihood: ChoiceLikelihood;
  /** β = Bδ, and the columns of K, of which there are none without a penalty. */
  readonly beta: LinearMap;
  readonly k: readonly Float64Array[];
  /** Sets δ to a first guess at the current θ. */
  guessDelta(): void;
}

/** The rows of two-stage least squares' B, and an orthonormal basis K of the instruments' part that X does not reach. */
function splitInstruments({ basis, within }: LinearEquation): { b: Float64Array[]; k: Float64Array[] } {
  const combined = (weights: number[]): Float64Array => {
    const column = new Float64Array(basis[0].length);
    basis.forEach((instrument, m) => addMultiple(column, weights[m], instrument));
    return column;
  };
  if (within.length === 0) return { b: [], k: [...basis] };
  const a = new Matrix(basis.map((instrument) => within.map((column) => dot(instrument, column))));
  const projector = leastSquares(a, Matrix.eye(basis.length));
  if (!projector)
    throw new InputError(
      'The instruments do not identify the linear coefficients. Add an instrument that is correlated with the endogenous regressors.',
    );
  // The projection on X̂ has eigenvalues 0, which come first, and 1.
  const { vectors } = symmetricEigen(symmetrised(a.mmul(projector)));
  return {
    b: projector.to2DArray().map(combined),
    k: Array.from({ length: basis.length - within.length }, (_, m) => combined(vectors.getColumn(m))),
  };
}

/** For each market, how many chose each product and the outside good: the sample, the rest of the population, or both. */
function choiceCounts(
  { markets }: Problem,
  { samples, counts }: Consumers,
  sample: boolean,
  population: boolean,
): Float64Array[] {
  return markets.map(({ size }, market) => {
    const total = population && counts ? counts[market].slice() : new Float64Array(size + 1);
    if (sample) for (const choice of samples[market].choices) total[choice]++;
    return total;
  });
}

/** Shares in proportion to the counts, where a product that nobody chose counts as chosen by half a consumer. */
function sharesOf({ markets, rowCount }: Problem, counts: readonly Float64Array[]): Float64Array {
  const shares = new Float64Array(rowCount);
  markets.forEach(({ first, size, agents }, market) => {
    const positive = counts[market].map((count) => count || 0.5);
    const scale =
      agents.weights.reduce((sum, weight) => sum + weight, 0) / positive.reduce((sum, count) => sum + count, 0);
    shares.set(
      positive.subarray(0, size).map((count) => scale * count),
      first,
    );
  });
  return shares;
}

/** Inverting the shares costs far less than a pass over the consumers, and lands near the best δ of well-sold products. */
function guessWhenFar({ values }: Variables, buyers: Float64Array, guess: () => void): Term {
  return {
    evaluate: () => 0,
    restore() {
      const current = values.slice();
      guess();
      if (values.every((value, row) => Math.abs(value - current[row]) < FAR + 3 / Math.sqrt(buyers[row])))
        values.set(current);
    },
  };
}

export function consumerProgram(
  workspace: Workspace,
  problem: Problem,
  recipe: ConsumerRecipe,
  innerLoop?: InnerLoop,
): ConsumerProgram {
  const consumers = problem.consumers as Consumers;
  const byShares = recipe.inner === 'shares';
  const counts = choiceCounts(problem, consumers, !byShares, byShares || recipe.population);
  const matched = { ...problem, shares: sharesOf(problem, counts) };
  const program = new Program(workspace);
  const kernels = new MarketKernels(workspace, matched, byShares);
  const theta = addTheta(program, problem, kernels.theta);
  const delta = addRowVariables(program, problem, 'delta', kernels.delta);
  const curvature = new ParameterCurvature(program, [theta]);
  const likelihood = new ChoiceLikelihood(
    program,
    problem,
    new LikelihoodKernels(workspace, problem, consumers, recipe.population),
    theta,
    delta,
    curvature,
  );
  const instruments = splitInstruments(problem.demand);
  const k = recipe.penalised ? instruments.k : [];

  const buyers = Float64Array.from(
    counts.flatMap((market) => [...market.subarray(0, -1)]),
    (count) => Math.max(1, count),
  );
  const best = byShares
    ? undefined
    : new BestDelta(program, problem, likelihood, buyers, recipe.inner === 'penalised' ? k : []);
  const guessDelta = (): void => {
    delta.values.set(logitUtilities(matched));
    kernels.invert();
  };
  if (best) for (const term of [guessWhenFar(delta, buyers, guessDelta), best]) program.addTerm(term);
  else addShareEquations(program, matched, { kernels, theta, delta, curvature, innerLoop });
  const beta = new LinearMap(
    program,
    { name: 'beta', label: (index) => problem.demand.regressors.names[index] },
    instruments.b,
    delta,
  );
  const penalty = new LinearMap(program, { name: 'penalty', label: String, penalised: true }, k, delta);
  for (const term of [likelihood, beta, penalty]) program.addTerm(term);
  if (recipe.inner === 'penalised' && k.length > 0) best?.penalise(penalty);

  const reduction = new Reduction(program);
  // Where both levels have one objective the conditions' multipliers vanish, and their curvature with them.
  if (best) program.exactHessian = false;
  if (best && recipe.inner === 'likelihood' && k.length > 0)
    new DifferencedCurvature(program, reduction, curvature, [best]);
  return {
    program,
    reduction,
    curvature,
    free: [theta],
    reported: [theta, beta.output],
    theta,
    delta,
    likelihood,
    beta,
    k,
    guessDelta,
    largestViolation: LARGEST_VIOLATION,
  };
}
