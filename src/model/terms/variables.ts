// The groups of variables that the formulations have in common.
import { rootMeanSquare } from '../../base/linear-algebra.js';
import { tasteScales } from '../geometry.js';
import { logitUtilities } from '../logit.js';
import type { LinearEquation, Problem } from '../problem.js';
import type { Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';

export function addTastes(program: Program, problem: Problem, values?: Float64Array): Variables {
  const { tastes } = problem;
  const theta = program.addVariables({ name: 'theta', size: tastes.length, label: (p) => tastes[p].label, values });
  theta.lower.set(tastes.map((taste) => taste.lower));
  theta.upper.set(tastes.map((taste) => taste.upper));
  theta.scales.set(tasteScales(problem));
  return theta;
}

/** The coefficients of a linear equation. Those without bounds are concentrated out. */
export function addCoefficients(program: Program, name: string, equation: LinearEquation): Variables {
  const { names } = equation.regressors;
  const coefficients = program.addVariables({ name, size: names.length, label: (k) => names[k] });
  coefficients.lower.set(equation.lower);
  coefficients.upper.set(equation.upper);
  coefficients.scales.set(equation.within.map((column) => 1 / rootMeanSquare(column)));
  coefficients.concentrated.set(
    names.map((_, k) => Number(equation.lower[k] === -Infinity && equation.upper[k] === Infinity)),
  );
  return coefficients;
}

/** A variable for each product row, labelled by its market and its row in the user's table. */
export function addRowVariables(program: Program, problem: Problem, name: string, values?: Float64Array): Variables {
  const markets = new Int32Array(problem.rowCount);
  problem.markets.forEach(({ first, size }, market) => markets.fill(market, first, first + size));
  const label = (row: number): string => `${problem.markets[markets[row]].id},${problem.inputRows[row] + 1}`;
  return program.addVariables({ name, size: problem.rowCount, label, markets, values });
}

export function addMeanUtilities(program: Program, problem: Problem, values?: Float64Array): Variables {
  const delta = addRowVariables(program, problem, 'delta', values);
  delta.values.set(logitUtilities(problem));
  return delta;
}
