// An absorbed effect is d = the mean of δ(θ) − Xβ at its level. To first order its error is ξ̄ − H·B·g, where ξ̄ is the
// level's mean of ξ, H = ∂d/∂(θ, β, γ), and −B·g is the error in those parameters.
import { Matrix } from 'ml-matrix';
import { ComputationError } from '../base/errors.js';
import { dot, symmetrised } from '../base/linear-algebra.js';
import { levelMeans, type Effect } from '../model/absorb.js';
import { groupRows, rowsOf, sum } from '../model/build/groups.js';
import type { CompactProgram } from '../model/compact.js';
import type { Problem } from '../model/problem.js';
import type { RowMoments } from '../model/terms/gmm.js';
import { gmmCovariance, gmmInfluence } from './weights.js';

/** Var(ξ̄) and Cov(ξ̄, g). */
interface MeanErrors {
  readonly own: Matrix;
  readonly cross: Matrix;
}

function addTo(matrix: Matrix, row: number, column: number, value: number): void {
  matrix.set(row, column, matrix.get(row, column) + value);
}

/** Sums over independent clusters of rows. The first block's errors are ξ. */
function addClustered({ own, cross }: MeanErrors, effect: Effect, blocks: RowMoments[], clusters: Int32Array): void {
  const count = clusters.reduce((most, code) => Math.max(most, code)) + 1;
  const groups = groupRows({ codes: clusters, levels: Array<string>(count).fill('') });
  const moments = blocks.flatMap(({ basis, errors }) => basis.map((instrument) => ({ instrument, errors })));
  for (let cluster = 0; cluster < count; cluster++) {
    const rows = rowsOf(groups, cluster);
    const parts = new Map<number, number>();
    for (const row of rows) {
      const level = effect.codes[row];
      parts.set(level, (parts.get(level) ?? 0) + blocks[0].errors[row] / effect.sizes[level]);
    }
    const g = moments.map(({ instrument, errors }) =>
      rows.reduce((all, row) => all + instrument[row] * errors[row], 0),
    );
    for (const [level, part] of parts) {
      for (const [other, otherPart] of parts) addTo(own, level, other, part * otherPart);
      g.forEach((moment, m) => addTo(cross, level, m, part * moment));
    }
  }
}

/** Where the errors' covariance is the same in every row. */
function addUnadjusted({ own, cross }: MeanErrors, effect: Effect, blocks: RowMoments[]): void {
  const xi = blocks[0].errors;
  const withXi = (errors: Float64Array): number => (dot(xi, errors) - (sum(xi) * sum(errors)) / xi.length) / xi.length;
  const variance = withXi(xi);
  effect.sizes.forEach((size, level) => own.set(level, level, variance / size));
  blocks
    .flatMap(({ basis, errors }) => basis.map((q) => ({ means: levelMeans(q, effect), covariance: withXi(errors) })))
    .forEach(({ means, covariance }, m) => means.forEach((mean, level) => cross.set(level, m, covariance * mean)));
}

function effectJacobian({ demand }: Problem, { reduction, delta, beta }: CompactProgram, effect: Effect): Matrix {
  const jacobian = new Matrix(effect.sizes.length, reduction.size);
  for (let p = 0; p < reduction.size; p++) jacobian.setColumn(p, levelMeans(reduction.tangent(delta, p), effect));
  demand.regressors.columns.forEach((column, k) => {
    levelMeans(column, effect).forEach((mean, level) => addTo(jacobian, level, beta.offset + k, -mean));
  });
  return jacobian;
}

/** The estimates of demand's one absorbed effect at the model's point, and their covariance. */
export function absorbedEffects(
  problem: Problem,
  model: CompactProgram,
  step: number,
): { values: Float64Array; covariance: Matrix } {
  const { effects, regressors } = problem.demand;
  const [effect] = effects;
  const values = levelMeans(model.delta.values, effect);
  regressors.columns.forEach((column, k) => {
    levelMeans(column, effect).forEach((mean, level) => (values[level] -= model.beta.values[k] * mean));
  });

  const errors = { own: new Matrix(values.length, values.length), cross: new Matrix(values.length, model.gmm.size) };
  const blocks = model.gmm.groups.flatMap((group) => group.byRow?.() ?? []);
  const clusters = problem.standardErrors === 'clustered' ? problem.clusters : undefined;
  if (problem.standardErrors === 'unadjusted') addUnadjusted(errors, effect, blocks);
  else addClustered(errors, effect, blocks, clusters ?? effect.codes.map((_, row) => row));
  if (model.reduction.size === 0) return { values, covariance: errors.own };

  const [ofParameters, influence] = [gmmCovariance(problem, model, step), gmmInfluence(problem, model, step)];
  if (!ofParameters || !influence)
    throw new ComputationError(
      'Minimum distance needs standard errors, and the moments do not identify every parameter.',
    );
  const jacobian = effectJacobian(problem, model, effect);
  const mixed = jacobian.mmul(influence.mmul(errors.cross.transpose()));
  const covariance = jacobian.mmul(ofParameters).mmul(jacobian.transpose()).add(errors.own).sub(mixed.mul(2));
  return { values, covariance: symmetrised(covariance) };
}
