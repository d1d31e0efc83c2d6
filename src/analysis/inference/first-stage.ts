import { Matrix } from 'ml-matrix';
import { InputError } from '../../base/errors.js';
import { apply, dot, inverseRoot, leastSquares } from '../../base/linear-algebra.js';
import { quote } from '../../data/wording.js';
import { chiSquaredTest } from '../../estimation/chi-squared.js';
import { momentCovariance } from '../../estimation/covariance.js';
import { absorb } from '../../model/absorb.js';
import { gather } from '../../model/build/groups.js';
import type { NamedColumn } from '../../model/build/rivalry.js';
import { linearEquations, type LinearEquation, type Problem } from '../../model/problem.js';
import { demandWorkspace } from '../../derivatives/demand-workspace.js';
import type { Lineup } from '../lineup.js';

/** How well the excluded instruments predict a column, once the exogenous terms and the effects are taken out. */
export interface Strength {
  /** The Wald statistic over its degrees of freedom. */
  readonly f: number;
  readonly degreesOfFreedom: number;
  readonly pValue: number;
  readonly partialRSquared: number;
}

export interface FirstStage extends Strength {
  readonly equation: 'demand' | 'supply';
  readonly regressor: string;
  /** Sanderson and Windmeijer's (2016), given the equation's other endogenous regressors, where it has any. */
  readonly conditional?: Strength;
}

/** Var(Q′v), of the kind that the fit's standard errors are. */
type Variance = (basis: readonly Float64Array[], errors: Float64Array) => Matrix;

/** The column less a combination of others. */
export function less(column: Float64Array, others: readonly Float64Array[], weights: ArrayLike<number>): Float64Array {
  const rest = column.slice();
  others.forEach((other, k) => {
    for (let row = 0; row < rest.length; row++) rest[row] -= weights[k] * other[row];
  });
  return rest;
}

/** The column less its projection on an orthonormal basis. */
export function residual(column: Float64Array, basis: readonly Float64Array[]): Float64Array {
  return less(
    column,
    basis,
    basis.map((q) => dot(q, column)),
  );
}

/** ln s_j|g, which ρ multiplies in the nested logit: one column, or one for each nest's ρ. */
function withinNestShares({ nests, markets, shares, inputRows }: Problem, { products }: Lineup): NamedColumn[] {
  if (!nests) return [];
  const { codes, levels } = products.labels(nests.column);
  const nestOf = inputRows.map((row) => codes[row]);
  const logs = new Float64Array(shares.length);
  for (const { first, size } of markets) {
    const totals = new Float64Array(levels.length);
    for (let row = first; row < first + size; row++) totals[nestOf[row]] += shares[row];
    for (let row = first; row < first + size; row++) logs[row] = Math.log(shares[row] / totals[nestOf[row]]);
  }
  return nests.rhos.map(({ label }) => [
    `log share within ${label || 'nest'}`,
    logs.map((value, row) => (label === '' || label === levels[nestOf[row]] ? value : 0)),
  ]);
}

/** Demand's endogenous columns that are in no linear term, and the shares within nests. */
function impliedRegressors(problem: Problem, lineup: Lineup): NamedColumn[] {
  const unlisted = problem.endogenous.filter((name) => !lineup.linearTerms.some(({ uses }) => uses.includes(name)));
  return [
    ...unlisted.map((name): NamedColumn => [name, gather(lineup.products.numbers(name), problem.inputRows)]),
    ...withinNestShares(problem, lineup),
  ];
}

function equationStages(
  equation: LinearEquation,
  implied: NamedColumn[],
  variance: Variance,
): Omit<FirstStage, 'equation'>[] {
  const { regressors, instrumentNames, basis, effects } = equation;
  const listed = regressors.names.map((name, k): NamedColumn => [name, regressors.columns[k]]);
  const instrumented = listed.filter(([name]) => !instrumentNames.includes(name));
  const endogenous = [...instrumented, ...implied];
  const exogenous = listed.length - instrumented.length;
  const excluded = basis.slice(exogenous);
  if (excluded.length === 0) return [];
  const columns = endogenous.map(([, values]) => residual(absorb(effects, values), basis.slice(0, exogenous)));
  const projected = (some: Float64Array[]): Matrix => new Matrix(excluded.map((q) => some.map((x) => dot(q, x))));

  const strength = (name: string, column: Float64Array, degreesOfFreedom: number): Strength => {
    const slopes = Float64Array.from(excluded, (q) => dot(q, column));
    const root = inverseRoot(variance(excluded, less(column, excluded, slopes)));
    if (!root) {
      throw new InputError(
        `The first stage of ${quote(name)} has a singular covariance. Use more clusters than excluded instruments, or fewer instruments.`,
      );
    }
    const standardised = apply(root, slopes);
    const { statistic, pValue } = chiSquaredTest(dot(standardised, standardised), degreesOfFreedom);
    const partialRSquared = dot(slopes, slopes) / dot(column, column);
    return { f: statistic / degreesOfFreedom, degreesOfFreedom, pValue, partialRSquared };
  };
  return endogenous.map(([regressor], k) => {
    const others = columns.toSpliced(k, 1);
    const spare = excluded.length - others.length;
    const slopes = others.length > 0 && spare > 0 && leastSquares(projected(others), projected([columns[k]]));
    return {
      regressor,
      ...strength(regressor, columns[k], excluded.length),
      ...(slopes && { conditional: strength(regressor, less(columns[k], others, slopes.getColumn(0)), spare) }),
    };
  });
}

/** One for each endogenous regressor of an equation that has excluded instruments. */
export function firstStages(problem: Problem, lineup: Lineup): FirstStage[] {
  const workspace = demandWorkspace(problem, 1);
  const options = { type: problem.standardErrors, clusters: problem.clusters, centred: false };
  const variance: Variance = (basis, errors) => momentCovariance(workspace, [{ basis, errors }], options);
  try {
    return linearEquations(problem).flatMap((equation, side) =>
      equationStages(equation, side === 0 ? impliedRegressors(problem, lineup) : [], variance).map(
        (stage): FirstStage => ({ equation: side === 0 ? 'demand' : 'supply', ...stage }),
      ),
    );
  } finally {
    workspace.close();
  }
}
