// What the estimators for market-level data share.
import { Matrix } from 'ml-matrix';
import { dot, leastSquares } from '../../base/linear-algebra.js';
import { count } from '../../data/wording.js';
import type { Equations, SearchProgram } from '../../model/equations.js';
import type { Problem } from '../../model/problem.js';
import type { Term } from '../../model/program/parts.js';
import { inInputOrder } from '../parameters.js';
import { placeStart } from '../starts.js';
import type { Details } from './estimator.js';

/** δ, ξ, and the supply side's costs and ω. */
export function equationDetails(problem: Problem, { delta, equations }: Equations, warnings: string[]): Details {
  const { supply } = problem;
  const momentCount = equations.reduce((sum, { moments }) => sum + moments.size, 0);
  const demand = {
    momentCount,
    delta: inInputOrder(problem, delta.values),
    xi: inInputOrder(problem, equations[0].errors()),
  };
  if (!supply) return demand;
  const implied = equations[1].outcome.values;
  const costs = implied.map((cost) => Math.min(supply.upper, Math.max(supply.lower, cost)));
  const clippedCosts = costs.filter((cost, row) => cost !== implied[row] && !Number.isNaN(cost)).length;
  if (clippedCosts > 0) {
    warnings.push(
      `Implied costs were clipped to costsBounds in ${count(clippedCosts, 'row')} of ${costs.length}. ` +
        'Prices there do not meet the pricing conditions at the reported costs.',
    );
  }
  return {
    ...demand,
    costs: inInputOrder(problem, costs),
    omega: inInputOrder(problem, equations[1].errors()),
    clippedCosts,
    supplyInstruments: supply.equation.instrumentNames,
  };
}

/** Solves every term before `objective` at a start, with the coefficients that it leaves open by two-stage least squares. */
export function startBefore(
  objective: Term,
  problem: Problem,
  model: Equations & SearchProgram,
  start: Float64Array,
): void {
  placeStart(problem, model, start, objective);
  for (const residuals of model.equations) {
    const { equation, coefficients } = residuals;
    const open = [...coefficients.values.keys()].filter((k) => Number.isNaN(start[coefficients.offset + k]));
    if (open.length === 0) continue;
    const projected = (columns: Float64Array[]): Matrix =>
      new Matrix(equation.basis.map((q) => columns.map((column) => dot(q, column))));
    const best = leastSquares(projected(open.map((k) => equation.within[k])), projected([residuals.errors()]));
    open.forEach(
      (k, i) =>
        (coefficients.values[k] = Math.min(equation.upper[k], Math.max(equation.lower[k], best?.get(i, 0) ?? 0))),
    );
  }
}
