import { ComputationError, InputError } from '../base/errors.js';
import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { type CompactProgram, compactProgram } from '../model/compact.js';
import { weightRootOf } from '../model/moment-units.js';
import type { Problem } from '../model/problem.js';
import { parameterNames, unlabelled } from './parameters.js';
import type { EstimationResult } from './result.js';
import type { Settings } from './settings.js';
import { moveToStart } from './starts.js';

const SAME_OBJECTIVE = 1e-6;

/** Uses the model at a result's estimates, under its last weights. */
export function atEstimates<T>(
  problem: Problem,
  settings: Settings,
  result: Omit<EstimationResult, 'seconds'>,
  use: (model: CompactProgram) => T,
): T {
  const { weightingMatrix } = result;
  if ((result.estimator ?? 'gmm') !== 'gmm')
    throw new InputError(`This needs a fit by GMM, not by "${result.estimator}".`);
  if (!weightingMatrix) throw new InputError('This fit was saved without its weighting matrix. Estimate again.');
  const workspace = demandWorkspace(problem, 1);
  try {
    const model = compactProgram(workspace, problem, settings.innerLoop);
    model.gmm.setWeightRoot(weightRootOf(problem, weightingMatrix));
    moveToStart(problem, model, unlabelled(parameterNames(problem), result));
    const objective = model.program.evaluate();
    if (Math.abs(objective - result.objective) <= SAME_OBJECTIVE * Math.max(1, result.objective)) return use(model);
    throw new ComputationError(
      `The fit's objective is ${result.objective}, but its model gives ${objective} at the estimates. Estimate again.`,
    );
  } finally {
    workspace.close();
  }
}
