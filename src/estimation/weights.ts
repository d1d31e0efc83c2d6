import { ComputationError } from '../base/errors.js';
import { inverseRoot } from '../base/linear-algebra.js';
import type { GmmProgram } from '../model/compact.js';
import type { Problem } from '../model/problem.js';
import { momentCovariance } from './covariance.js';

/** Sets W to the inverse of the centred moments' covariance at the current point, and concentrates β out again. */
export function updateWeights(problem: Problem, { program, gmm }: GmmProgram): void {
  const blocks = [{ basis: problem.demand.basis, errors: gmm.errors() }];
  const options = { type: problem.weighting, clusters: problem.clusters, centred: true };
  const root = inverseRoot(momentCovariance(program.workspace, blocks, options));
  if (!root) {
    throw new ComputationError(
      'The covariance of the moments is singular, so the weighting matrix cannot be updated. Use fewer instruments, or set steps to 1.',
    );
  }
  gmm.setWeightRoot(root);
  program.restore();
}
