// A start lists every free variable: θ, β and then γ. NaN stands for a coefficient that linear GMM should choose.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { dot, leastSquares } from '../base/linear-algebra.js';
import { Random } from '../base/random.js';
import type { CompactProgram } from '../model/compact.js';
import type { Equations, SearchProgram } from '../model/equations.js';
import { thetaScales } from '../model/geometry.js';
import { logitUtilities } from '../model/logit.js';
import { linearEquations, nonlinearParameters, type Problem } from '../model/problem.js';
import type { Term } from '../model/program/parts.js';

/** Keeps the starts' random numbers apart from those of the draws. */
const STREAM = 101;
const DEFAULT_RHO = 0.5;
const LARGEST_SEEDED_RHO = 0.9;
const DOUBLINGS = 8;

/** The value, or else its mirror image in the bound that it breaks, or else the middle of the range. */
function within(value: number, lower: number, upper: number): number {
  const candidates = [value, 2 * lower - value, 2 * upper - value];
  return (
    candidates.find((candidate) => candidate >= lower && candidate <= upper && Number.isFinite(candidate)) ??
    (lower + upper) / 2
  );
}

/** The spec's starting θ. Where it gives none, tastes vary enough to move utility by ½: never 0, which is stationary. */
export function startingTheta(problem: Problem): Float64Array {
  const scales = thetaScales(problem);
  return Float64Array.from(
    nonlinearParameters(problem),
    ({ kind, start, lower, upper }, p) => start ?? within(kind === 'rho' ? DEFAULT_RHO : scales[p] / 2, lower, upper),
  );
}

/** The coefficients that price enters through, where costs depend on them and the spec gives them no start. */
function unstartedPriceCoefficients({ supply, demand }: Problem): number[] {
  return (supply?.linearSlopes ?? []).flatMap((slopes, k) =>
    slopes && Number.isNaN(demand.starts?.[k] ?? NaN) ? [k] : [],
  );
}

/** Costs cannot be computed without those, so they start from plain logit's estimates, made to slope demand downward. */
function startingCoefficients(problem: Problem, rhos: Float64Array): number[] {
  const starts = linearEquations(problem).flatMap((equation) =>
    equation.within.map((_, k) => equation.starts?.[k] ?? NaN),
  );
  const unstarted = unstartedPriceCoefficients(problem);
  if (unstarted.length === 0) return starts;
  const { basis, within: regressors, lower, upper } = problem.demand;
  const projected = (columns: readonly Float64Array[]): Matrix =>
    new Matrix(basis.map((q) => columns.map((column) => dot(q, column))));
  const logit = leastSquares(projected(regressors), projected([logitUtilities(problem, rhos)]));
  for (const k of unstarted) {
    const direction = Math.sign(problem.supply?.linearSlopes[k]?.reduce((sum, slope) => sum + slope, 0) ?? 1);
    starts[k] = within(-direction * Math.abs(logit?.get(k, 0) || 1), lower[k], upper[k]);
  }
  return starts;
}

/** Start 0 is the spec's. In the others each taste is multiplied by a random factor between −1 and 3, and ρ is uniform. */
export function seededStart(problem: Problem, seed: number, index: number): Float64Array {
  const scales = thetaScales(problem);
  const parameters = nonlinearParameters(problem);
  const random = new Random(seed, STREAM, index);
  const theta = startingTheta(problem).map((value, p) => {
    const { kind, lower, upper } = parameters[p];
    if (index === 0) return value;
    return within(
      kind === 'rho' ? random.between(0, LARGEST_SEEDED_RHO) : (value || scales[p] / 2) * random.between(-1, 3),
      lower,
      upper,
    );
  });
  return Float64Array.from([...theta, ...startingCoefficients(problem, theta.subarray(problem.tastes.length))]);
}

/** A price coefficient that was only guessed may imply negative costs. A stronger one shrinks the margins. */
function restoreWithGuessedPrices(problem: Problem, { program, beta }: Equations, before?: Term): void {
  const guessed = unstartedPriceCoefficients(problem);
  for (let doublings = 0; ; doublings++) {
    try {
      return program.restore(before);
    } catch (error) {
      if (!(error instanceof ComputationError) || guessed.length === 0 || doublings === DOUBLINGS) throw error;
      for (const k of guessed) beta.values[k] = within(2 * beta.values[k], beta.lower[k], beta.upper[k]);
    }
  }
}

/** Solves the terms `before` one, or all, at a start. Forgets earlier points, so that what follows depends on it alone. */
export function placeStart(
  problem: Problem,
  model: Equations & SearchProgram,
  start: Float64Array,
  before?: Term,
): void {
  const { free, theta, delta, reduction } = model;
  reduction.forgetTangent();
  for (const { values, offset } of free)
    values.set(start.subarray(offset, offset + values.length).map((value) => value || 0));
  delta.values.set(logitUtilities(problem, theta.values.subarray(problem.tastes.length)));
  restoreWithGuessedPrices(problem, model, before);
}

/** Makes a start of GMM feasible. */
export function moveToStart(problem: Problem, model: CompactProgram, start: Float64Array): void {
  const { program, free, gmm } = model;
  placeStart(problem, model, start);
  const open = gmm.coefficientsWhere(
    ({ offset, concentrated }, index) => concentrated[index] === 1 || Number.isNaN(start[offset + index]),
  );
  if (open.every(({ equation, index }) => equation.coefficients.concentrated[index])) return;
  gmm.fit(open);
  for (const { values, lower, upper } of free)
    values.set(values.map((value, k) => Math.min(upper[k], Math.max(lower[k], value))));
  program.restore();
}
