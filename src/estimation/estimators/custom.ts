// A user's estimator: the sum of our terms and theirs, subject to the share equations. Every parameter is searched.
import { ComputationError } from '../../base/errors.js';
import { inverseRoot } from '../../base/linear-algebra.js';
import type { MarketKernels } from '../../derivatives/market-kernels.js';
import { compactEquations } from '../../model/equations.js';
import type { Term } from '../../model/program/parts.js';
import { Profile } from '../../model/program/profile.js';
import { GmmTerm } from '../../model/terms/gmm.js';
import { LogDeterminant } from '../../model/terms/log-determinant.js';
import { UserObjective } from '../../model/terms/user-terms.js';
import { UserView } from '../../model/terms/user-view.js';
import type { CustomEstimator } from '../../model/user-terms.js';
import type { Estimator } from './estimator.js';
import { equationDetails, startBefore } from './market-level.js';

export const custom: Estimator = {
  open(workspace, problem, innerLoop) {
    const { name, terms, parameters = {}, covariance } = problem.custom as CustomEstimator;
    const own = Object.entries(parameters);
    const base = compactEquations(workspace, problem, innerLoop, [
      { name: 'extra', size: own.length, label: (p) => own[p][0] },
    ]);
    const { program, equations, free } = base;
    const extra = free[free.length - 1];
    own.forEach(([, { start, lower = -Infinity, upper = Infinity }], p) => {
      [extra.lower[p], extra.upper[p], extra.scales[p]] = [lower, upper, Math.abs(start) || 1];
    });
    const ours: Term[] = terms.includes('gmm') ? [new GmmTerm(program, equations, equations)] : [];
    const determinant = terms.includes('log-determinant')
      ? [new LogDeterminant(program, base.kernels as MarketKernels, base)]
      : [];
    const view = new UserView(problem, base);
    const userFunctions = terms.flatMap((term) =>
      typeof term === 'string' ? [] : [new UserObjective(program, view, term)],
    );
    const [first] = [...ours, ...determinant, ...userFunctions];
    const model = { ...base, reduction: base.finish(...determinant, ...userFunctions) };
    return {
      model,
      userFunctions,
      moveToStart(start) {
        startBefore(first, problem, model, start);
        if (start.length <= extra.offset) extra.values.set(own.map(([, parameter]) => parameter.start));
        program.restore();
      },
      covariance() {
        if (!covariance)
          throw new ComputationError(
            'If the objective is minus a log likelihood, set estimator.covariance to "inverse-hessian".',
          );
        const half = inverseRoot(new Profile(model.reduction).hessian());
        return half?.transpose().mmul(half);
      },
      details: ({ warnings }) => ({
        ...equationDetails(problem, model, warnings),
        standardErrorType: 'unadjusted',
        estimatorName: name,
      }),
    };
  },
};
