import { inverseRoot } from '../../base/linear-algebra.js';
import { compactEquations, type Equations } from '../../model/equations.js';
import { Lifting } from '../../model/lifted.js';
import type { Problem } from '../../model/problem.js';
import { EmpiricalLikelihood } from '../../model/terms/empirical-likelihood.js';
import { chiSquaredTest } from '../chi-squared.js';
import { efficientCovariance, momentCovariance } from '../covariance.js';
import { inInputOrder } from '../parameters.js';
import { momentJacobian } from '../weights.js';
import type { Details, Estimator } from './estimator.js';
import { equationDetails, startBefore } from './market-level.js';

function addLikelihood(problem: Problem, { program, equations }: Equations): EmpiricalLikelihood {
  const units = problem.clusters ?? problem.inputRows.map((_, row) => row);
  return new EmpiricalLikelihood(program, equations, units, problem.divergence ?? 'empirical');
}

function describe(problem: Problem, model: Equations, likelihood: EmpiricalLikelihood, warnings: string[]): Details {
  const details = equationDetails(problem, model, warnings);
  const weights = likelihood.weights();
  const negative = weights.filter((weight) => weight < 0).length;
  if (negative > 0)
    warnings.push(`${negative} rows have a negative weight, which the continuously updated estimator allows.`);
  const restrictions = details.momentCount - model.free.reduce((sum, { size }) => sum + size, 0);
  return {
    ...details,
    standardErrorType: problem.clusters ? 'clustered' : 'robust',
    divergence: problem.divergence ?? 'empirical',
    likelihoodWeights: inInputOrder(problem, weights),
    likelihoodRatio: restrictions > 0 ? chiSquaredTest(model.program.evaluate(), restrictions) : undefined,
  };
}

/** Empirical likelihood and its family. Far from an optimum there may be no positive weights, so it starts from GMM's. */
export const el: Estimator = {
  startsFromGmm: true,
  open(workspace, problem, innerLoop) {
    const base = compactEquations(workspace, problem, innerLoop);
    const likelihood = addLikelihood(problem, base);
    const model = { ...base, reduction: base.finish(likelihood) };
    return {
      model,
      lift: () => new Lifting(problem, model, (lifted) => ({ differenced: [addLikelihood(problem, lifted)] })),
      moveToStart(start) {
        startBefore(likelihood, problem, model, start);
        model.program.restore();
      },
      // (G′S⁻¹G)⁻¹, as for efficient GMM.
      covariance() {
        const options = {
          type: problem.clusters ? 'clustered' : 'robust',
          clusters: problem.clusters,
          centred: false,
        } as const;
        const root = inverseRoot(
          momentCovariance(
            workspace,
            model.equations.map((equation) => equation.byRow()),
            options,
          ),
        );
        return root && efficientCovariance(momentJacobian(model.equations, model.reduction), root);
      },
      details: ({ warnings }) => describe(problem, model, likelihood, warnings),
    };
  },
};
