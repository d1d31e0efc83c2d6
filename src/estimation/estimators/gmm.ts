import { Matrix } from 'ml-matrix';
import { type CompactProgram, compactProgram } from '../../model/compact.js';
import { Lifting } from '../../model/lifted.js';
import type { Problem } from '../../model/problem.js';
import { GmmTerm } from '../../model/terms/gmm.js';
import { microFit } from '../micro-fit.js';
import { moveToStart } from '../starts.js';
import { describeWeights, gmmCovariance, setGivenWeights, updateWeights } from '../weights.js';
import type { Estimator } from './estimator.js';
import { equationDetails, startBefore } from './market-level.js';

function lift(problem: Problem, model: CompactProgram): Lifting {
  return new Lifting(problem, model, ({ program, equations }) => {
    const objective = new GmmTerm(program, equations, equations);
    return {
      follow: () => objective.weightRoot !== model.gmm.weightRoot && objective.setWeightRoot(model.gmm.weightRoot),
    };
  });
}

export const gmm: Estimator = {
  open(workspace, problem, innerLoop) {
    const model = compactProgram(workspace, problem, innerLoop);
    setGivenWeights(problem, model);
    return {
      model,
      weights: {
        root: () => model.gmm.weightRoot.to2DArray(),
        setRoot: (root) => model.gmm.setWeightRoot(new Matrix(root)),
        update: () => updateWeights(problem, model),
      },
      lift: () => lift(problem, model),
      userFunctions: model.extraMoments.map((moments) => moments.weightedSum()),
      moveToStart(start) {
        if (model.extraMoments.length === 0) return moveToStart(problem, model, start);
        // The user's functions may not be finite at coefficients of zero, so those are fitted first.
        startBefore(model.extraMoments[0], problem, model, start);
        model.program.restore();
      },
      covariance: (steps) => gmmCovariance(problem, model, steps),
      details: ({ weightsUpdated, warnings }) => ({
        ...equationDetails(problem, model, warnings),
        ...describeWeights(problem, model, weightsUpdated),
        ...microFit(problem, model, warnings),
        standardErrorType: problem.standardErrors ?? 'robust',
        momentCount: model.gmm.size,
      }),
    };
  },
};
