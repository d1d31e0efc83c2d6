// The tests that rest on GMM's objective (Hansen, 1982; Newey and West, 1987).
import { Matrix } from 'ml-matrix';
import { ComputationError, InputError } from '../../base/errors.js';
import { apply, dot, leastSquares } from '../../base/linear-algebra.js';
import { listNames, quote } from '../../data/wording.js';
import { chiSquaredTest, type ChiSquaredTest } from '../../estimation/chi-squared.js';
import { parameterNames, qualified, unlabelled } from '../../estimation/parameters.js';
import type { EstimationResult } from '../../estimation/result.js';
import { atEstimates } from '../../estimation/revisit.js';
import { moveToStart } from '../../estimation/starts.js';
import type { CompactProgram } from '../../model/compact.js';
import { weightRootOf } from '../../model/moment-units.js';
import { freeParameters, requireEfficientWeights, requireGmm, requireOptimum, type Estimated } from './estimated.js';

const SAME_OBJECTIVE = 1e-6;

export function hansenTest({ problem, result }: Estimated): ChiSquaredTest {
  const what = "Hansen's J";
  requireGmm(result, what);
  requireOptimum(result, what);
  const surplus = result.sizes.moments - freeParameters(problem).length;
  if (surplus < 1)
    throw new InputError(
      `${what} needs more moments than parameters, and this model is just identified. Add instruments.`,
    );
  requireEfficientWeights(result, what);
  return chiSquaredTest(result.objective, surplus);
}

/** One fit's W, in the order of another's moments. Refuses fits whose moments differ. */
function weightsFor(target: EstimationResult, source: EstimationResult): number[][] {
  const { weightingMatrix, moments } = source;
  if (!weightingMatrix || !moments || !target.moments)
    throw new InputError('One of the fits was saved without its weighting matrix. Estimate again.');
  const { labels } = target.moments;
  const unshared = [
    ...labels.filter((label) => !moments.labels.includes(label)),
    ...moments.labels.filter((label) => !labels.includes(label)),
  ];
  if (unshared.length > 0) {
    throw new InputError(
      `The fits must have the same moments, but only one has ${listNames(unshared)}. ` +
        'List an exogenous term that the restricted model drops among its instruments.',
    );
  }
  const places = labels.map((label) => moments.labels.indexOf(label));
  return places.map((m) => places.map((n) => weightingMatrix[m][n]));
}

/** The number of restrictions. Refuses a pair of fits that cannot be compared. */
function countRestrictions(full: Estimated, restricted: Estimated, what: string): number {
  for (const { result } of [full, restricted]) {
    requireGmm(result, what);
    requireOptimum(result, what);
  }
  const [more, fewer] = [full, restricted].map(({ problem }) => freeParameters(problem).length);
  if (more > fewer) return more - fewer;
  throw new InputError(
    `${what} needs a restricted fit with fewer free parameters, but it has ${fewer} against ${more}. Give the fits the other way round.`,
  );
}

/** The restricted estimates as a point of the full model: what they lack is zero, and a shared ρ serves every nest. */
function embed(full: Estimated, restricted: Estimated): Float64Array {
  const names = parameterNames(full.problem);
  const extra = parameterNames(restricted.problem).find(
    ({ kind, label }) => !names.some((name) => name.kind === kind && (name.label === label || label === '')),
  );
  if (!extra) return unlabelled(names, restricted.result).map((value) => value || 0);
  throw new InputError(`The models are not nested: only the restricted one has ${quote(qualified(extra))}. Remove it.`);
}

/** Uses the full model at the restricted estimates and their W. There the objectives agree, if the models are nested. */
function atRestricted<T>(full: Estimated, restricted: Estimated, use: (model: CompactProgram) => T): T {
  const { problem, settings, result } = full;
  const weights = weightsFor(result, restricted.result);
  const point = embed(full, restricted);
  return atEstimates(problem, settings, result, (model) => {
    const { gmm, program, free } = model;
    gmm.setWeightRoot(weightRootOf(problem, weights));
    moveToStart(problem, model, point);
    // That concentrated the linear coefficients out, without the restrictions.
    for (const { values, offset } of free) values.set(point.subarray(offset, offset + values.length));
    for (const equation of gmm.equations) equation.refresh();
    program.changed();
    const [objective, expected] = [program.evaluate(), restricted.result.objective];
    if (Math.abs(objective - expected) <= SAME_OBJECTIVE * Math.max(1, expected)) return use(model);
    throw new InputError(
      `The models are not nested: at the restricted estimates their objectives are ${objective} and ${expected}. ` +
        'Use the same data, effects and draws in both, and set "nodes" if the restriction removes a column of sigma.',
    );
  });
}

/** g′WG(G′WG)⁻¹G′Wg, for the full model at the restricted estimates. */
export function lagrangeMultiplierTest(full: Estimated, restricted: Estimated): ChiSquaredTest {
  const what = 'The Lagrange multiplier test';
  const restrictions = countRestrictions(full, restricted, what);
  requireEfficientWeights(restricted.result, what);
  return atRestricted(full, restricted, ({ gmm, reduction }) => {
    const jacobian = new Matrix(gmm.groups.flatMap(({ moments }) => reduction.derivativesOf(moments).to2DArray()));
    const slopes = gmm.weightRoot.mmul(jacobian.subMatrixColumn(freeParameters(full.problem)));
    const sizes = freeParameters(full.problem).map((p) => reduction.free.flatMap(({ scales }) => [...scales])[p]);
    // A slope that is only rounding error would pass for a direction.
    const lengths = sizes.map((size, p) => size * Math.hypot(...slopes.getColumn(p)));
    const flat = Math.min(...lengths) < 1e-10 * Math.max(...lengths);
    const step = flat
      ? undefined
      : leastSquares(slopes, Matrix.columnVector([...apply(gmm.weightRoot, gmm.moments())]));
    if (!step) {
      throw new ComputationError(
        `${what} is not defined here: at the restricted estimates the moments do not respond to every parameter, ` +
          'as when sigma is 0 and the nodes are symmetric.',
      );
    }
    const explained = apply(slopes, step.getColumn(0));
    return chiSquaredTest(dot(explained, explained), restrictions);
  });
}

/** The rise in the objective. `minimise` estimates the restricted model again under the full one's W. */
export async function distanceTest(
  full: Estimated,
  restricted: Estimated,
  minimise: (weights: number[][]) => Promise<EstimationResult>,
): Promise<ChiSquaredTest> {
  const what = 'The distance test';
  const restrictions = countRestrictions(full, restricted, what);
  requireEfficientWeights(full.result, what);
  atRestricted(full, restricted, () => undefined);
  const { converged, status, objective } = await minimise(weightsFor(restricted.result, full.result));
  if (!converged)
    throw new ComputationError(`${what} failed: under the common W the restricted search ended as ${quote(status)}.`);
  const rise = objective - full.result.objective;
  if (rise >= -SAME_OBJECTIVE * Math.max(1, objective)) return chiSquaredTest(Math.max(0, rise), restrictions);
  throw new ComputationError(
    `${what} failed: the restricted model fits better, so the full one is not at its lowest minimum. Use more starts.`,
  );
}
