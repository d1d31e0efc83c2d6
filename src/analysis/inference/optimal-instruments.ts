// Chamberlain's (1987) instruments, E[∂(ξ, ω)/∂θ | z]·Var(ξ, ω)⁻¹, with a column for each parameter in each equation.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../../base/errors.js';
import { apply, dot, inverseRoot } from '../../base/linear-algebra.js';
import { Random } from '../../base/random.js';
import { inInputOrder, parameterNames, qualified } from '../../estimation/parameters.js';
import type { EstimationResult } from '../../estimation/result.js';
import { independentColumns } from '../../model/build/built-instruments.js';
import { gather, sum } from '../../model/build/groups.js';
import type { NamedColumn } from '../../model/build/rivalry.js';
import { linearEquations, type Problem } from '../../model/problem.js';
import type { ModelSpec, OptimalInstrumentOptions } from '../../model/spec.js';
import { ExpectedMarkets } from './expected-markets.js';
import { less } from './first-stage.js';

/** Keeps these random numbers apart from those of the draws and the starts. */
const STREAM = 211;
const DEFAULT_DRAWS = 100;

function errorCovariance(errors: readonly Float64Array[]): Matrix {
  const centred = errors.map((values) => {
    const mean = sum(values) / values.length;
    return values.map((value) => value - mean);
  });
  return new Matrix(centred.map((a) => centred.map((b) => dot(a, b) / a.length)));
}

/** Errors for every row: zero, normal as `spread` times standard draws, or rows resampled whole. */
function drawErrors(
  method: OptimalInstrumentOptions['method'],
  errors: readonly Float64Array[],
  spread: Matrix,
  random: Random,
): Float64Array[] {
  const { length } = errors[0];
  if (method === 'empirical') {
    const rows = Int32Array.from({ length }, () => random.integer(length));
    return errors.map((values) => gather(values, rows));
  }
  const drawn = errors.map(() => new Float64Array(length));
  if (method !== 'normal') return drawn;
  for (let row = 0; row < length; row++)
    apply(
      spread,
      errors.map(() => random.normal()),
    ).forEach((value, side) => (drawn[side][row] = value));
  return drawn;
}

/** For each equation, in the table's order. A column that the others or the exogenous terms span is left out. */
export function optimalInstruments(
  spec: ModelSpec,
  problem: Problem,
  result: EstimationResult,
  {
    method = 'approximate',
    draws = method === 'approximate' ? 1 : DEFAULT_DRAWS,
    seed = spec.seed ?? 0,
  }: OptimalInstrumentOptions,
): NamedColumn[][] {
  const markets = new ExpectedMarkets(spec, problem, result);
  const covariance = errorCovariance(markets.errors);
  const root = inverseRoot(covariance);
  if (!root) throw new ComputationError('Optimal instruments need errors that vary, but their covariance is singular.');
  const [precision, spread] = [root.transpose().mmul(root), covariance.mmul(root.transpose())];
  const names = parameterNames(problem).map((name) => `optimal(${qualified(name)})`);
  const means = markets.errors.map(() => names.map((): Float64Array => new Float64Array(problem.rowCount)));
  for (let draw = 0; draw < draws; draw++) {
    const slopes = markets.derivatives(drawErrors(method, markets.errors, spread, new Random(seed, STREAM, draw)));
    means.forEach((columns, side) => {
      const weights = precision.getRow(side).map((entry) => -entry / draws);
      columns.forEach(
        (column, p) =>
          (columns[p] = less(
            column,
            slopes.map((bySide) => bySide[p]),
            weights,
          )),
      );
    });
  }
  return linearEquations(problem).map(({ regressors, instrumentNames, effects }, side) => {
    const exogenous = regressors.columns.filter((_, k) => instrumentNames.includes(regressors.names[k]));
    const candidates = names.map((name, p): NamedColumn => [name, means[side][p]]);
    return independentColumns(candidates, exogenous, effects).map(([name, values]) => [
      name,
      inInputOrder(problem, values),
    ]);
  });
}
