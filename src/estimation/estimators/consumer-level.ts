import { ComputationError } from '../../base/errors.js';
import { consumerProgram, type ConsumerRecipe } from '../../model/consumer-program.js';
import { Residuals } from '../../model/terms/residuals.js';
import { inInputOrder } from '../parameters.js';
import { consumerCovariance } from './consumer-covariance.js';
import type { Estimator } from './estimator.js';

function byRecipe(recipe: ConsumerRecipe): Estimator {
  return {
    open(workspace, problem, innerLoop) {
      const model = consumerProgram(workspace, problem, recipe, innerLoop);
      const residuals = new Residuals(problem.demand, model.delta, model.beta.output);
      return {
        model,
        positiveSigma: true,
        moveToStart(start) {
          model.reduction.forgetTangent();
          model.theta.values.set(start.subarray(0, model.theta.size));
          model.guessDelta();
          model.program.restore();
        },
        covariance() {
          if (recipe.inner === 'shares')
            throw new ComputationError('The share-constraint estimator gives none; "mdle" does.');
          return consumerCovariance(problem, model, residuals.errors());
        },
        details: () => ({
          momentCount: problem.demand.basis.length,
          standardErrorType: problem.standardErrors ?? 'robust',
          logLikelihood: -model.likelihood.at(false),
          delta: inInputOrder(problem, model.delta.values),
          xi: inInputOrder(problem, residuals.errors()),
        }),
      };
    },
  };
}

export const consumerLevel = {
  cler: byRecipe({ population: true, inner: 'penalised', penalised: true }),
  'cheap-cler': byRecipe({ population: true, inner: 'likelihood', penalised: true }),
  mdle: byRecipe({ population: true, inner: 'likelihood', penalised: false }),
  'share-constraint': byRecipe({ population: false, inner: 'shares', penalised: false }),
  'mixed-logit': byRecipe({ population: false, inner: 'likelihood', penalised: false }),
};
