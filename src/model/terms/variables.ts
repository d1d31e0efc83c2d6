// The groups of variables that the formulations have in common.
import { rootMeanSquare } from '../../base/linear-algebra.js';
import { thetaScales } from '../geometry.js';
import { logitUtilities } from '../logit.js';
import { type LinearEquation, linearEquations, nonlinearParameters, type Problem } from '../problem.js';
import type { GroupDeclaration, Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

/** θ, β, γ if there is a supply side, and δ. */
export interface DemandVariables {
  readonly theta: Variables;
  readonly beta: Variables;
  readonly gamma: Variables | undefined;
  readonly delta: Variables;
  /** All but δ, which are the program's first groups. */
  readonly free: readonly Variables[];
}

export function addTheta(program: Program, problem: Problem, values?: Float64Array): Variables {
  const parameters = nonlinearParameters(problem);
  const theta = program.addVariables({
    name: 'theta',
    size: parameters.length,
    label: (p) => parameters[p].label || 'rho',
    values,
  });
  theta.lower.set(parameters.map((parameter) => parameter.lower));
  theta.upper.set(parameters.map((parameter) => parameter.upper));
  theta.scales.set(thetaScales(problem));
  return theta;
}

/** For each linear equation, whether each coefficient is concentrated out: it is unbounded, and all moments are linear in it. */
export function concentratedCoefficients(problem: Problem): boolean[][] {
  const { demand, supply } = problem;
  const byGmm = (problem.estimator ?? 'gmm') === 'gmm' && !problem.extraMoments;
  return linearEquations(problem).map((equation) =>
    equation.within.map((_, k) => {
      const nonlinear = supply?.covariance ?? (equation === demand ? supply?.linearSlopes[k] : undefined);
      return byGmm && !nonlinear && equation.lower[k] === -Infinity && equation.upper[k] === Infinity;
    }),
  );
}

function addCoefficients(program: Program, name: string, equation: LinearEquation, concentrated: boolean[]): Variables {
  const { names } = equation.regressors;
  const coefficients = program.addVariables({ name, size: names.length, label: (k) => names[k] });
  coefficients.lower.set(equation.lower);
  coefficients.upper.set(equation.upper);
  coefficients.scales.set(equation.within.map((column) => 1 / rootMeanSquare(column)));
  coefficients.concentrated.set(concentrated.map(Number));
  return coefficients;
}

/** A variable for each product row, labelled by its market and its row in the user's table. */
export function addRowVariables(program: Program, problem: Problem, name: string, values?: Float64Array): Variables {
  const markets = new Int32Array(problem.rowCount);
  problem.markets.forEach(({ first, size }, market) => markets.fill(market, first, first + size));
  const label = (row: number): string => `${problem.markets[markets[row]].id},${problem.inputRows[row] + 1}`;
  return program.addVariables({ name, size: problem.rowCount, label, markets, values });
}

/** θ and δ live in `arrays`, where kernels already own them. */
export function addDemandVariables(
  program: Program,
  problem: Problem,
  arrays?: { theta: Float64Array; delta: Float64Array },
  further: readonly GroupDeclaration[] = [],
): DemandVariables {
  const theta = addTheta(program, problem, arrays?.theta);
  const concentrated = concentratedCoefficients(problem);
  const coefficients = linearEquations(problem).map((equation, side) =>
    addCoefficients(program, ['beta', 'gamma'][side], equation, concentrated[side]),
  );
  const others = further.map((declaration) => program.addVariables(declaration));
  const delta = addRowVariables(program, problem, 'delta', arrays?.delta);
  delta.values.set(logitUtilities(problem));
  return { theta, beta: coefficients[0], gamma: coefficients.at(1), delta, free: [theta, ...coefficients, ...others] };
}
