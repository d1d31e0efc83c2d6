import { Matrix } from 'ml-matrix';
import { InputError } from '../base/errors.js';
import { demandWorkspace } from '../derivatives/demand-workspace.js';
import type { SearchProgram } from '../model/equations.js';
import { checkFits } from '../model/fits.js';
import { thetaMetric } from '../model/geometry.js';
import type { Problem } from '../model/problem.js';
import { Convexifier } from '../model/program/convexify.js';
import { Profile } from '../model/program/profile.js';
import { checkLiftedFits } from '../model/size.js';
import { coreCount, machineBytes } from '#threads';
import type { Estimation } from './estimators/estimator.js';
import { estimatorOf } from './estimators/index.js';
import { compactMpec, liftedMpec, type Mpec } from './formulations.js';
import type { Settings } from './settings.js';

/** A problem's programs, in a workspace that must be closed. */
export interface Session {
  readonly estimation: Estimation;
  /** The compact program, on which every result is checked and reported. */
  readonly model: SearchProgram;
  readonly profile: Profile;
  readonly convexifier: Convexifier;
  readonly mpec: Mpec;
  readonly close: () => void;
}

/** Steps in θ are measured by how they move utility, and those in other parameters by their scales. */
function convexifierFor(problem: Problem, { scales, lower, upper }: Profile): Convexifier {
  const metric = Matrix.diag([...scales].map((scale) => scale ** -2));
  if (thetaMetric(problem).rows > 0) metric.setSubMatrix(thetaMetric(problem), 0, 0);
  return new Convexifier({ metric, lower, upper });
}

export function openSession(problem: Problem, options: Partial<Settings>): Session {
  checkFits(problem, options.method);
  const lifted = options.formulation === 'lifted';
  if (lifted) checkLiftedFits(problem, machineBytes());
  // Many starts keep the threads busy by themselves.
  const manyStarts = (options.starts ?? 1) >= (options.threads ?? coreCount());
  const workspace = demandWorkspace(problem, manyStarts ? 1 : options.threads);
  const { onInnerIteration } = options;
  if (onInnerIteration) {
    workspace.innerWatcher = (market, iteration, residual) =>
      onInnerIteration({ market: problem.markets[market].id, iteration, residual });
  }
  try {
    const estimation = estimatorOf(problem).open(workspace, problem, options.innerLoop);
    const { model } = estimation;
    const lifting = lifted ? estimation.lift?.() : undefined;
    if (lifted && !lifting)
      throw new InputError(
        `The estimator "${problem.estimator}" has no lifted formulation. Use formulation "compact".`,
      );
    const profile = new Profile(
      model.reduction,
      options.method === 'nfp' && options.innerLoop === 'newton',
      model.reported,
    );
    const convexifier = convexifierFor(problem, profile);
    const mpec = lifting ? liftedMpec(lifting, profile, convexifier) : compactMpec(model, profile, convexifier);
    return { estimation, model, profile, convexifier, mpec, close: () => workspace.close() };
  } catch (error) {
    workspace.close();
    throw error;
  }
}
