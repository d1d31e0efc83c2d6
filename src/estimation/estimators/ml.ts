// Limited-information maximum likelihood: price = z′γ + η, with (ξ, η) jointly normal. The objective is minus the log
// likelihood. The search runs in the coefficients on the instruments' orthonormal basis, which are well conditioned.
import { inverse, Matrix } from 'ml-matrix';
import { inverseRoot, rootMeanSquare } from '../../base/linear-algebra.js';
import type { MarketKernels } from '../../derivatives/market-kernels.js';
import { compactEquations } from '../../model/equations.js';
import { CHOLESKY_LABELS } from '../../model/problem.js';
import { Profile } from '../../model/program/profile.js';
import { JointNormal } from '../../model/terms/joint-normal.js';
import { LogDeterminant } from '../../model/terms/log-determinant.js';
import type { Estimator } from './estimator.js';
import { equationDetails, startBefore } from './market-level.js';

export const ml: Estimator = {
  open(workspace, problem, innerLoop) {
    const { basis, triangle, instrumentNames } = problem.demand;
    const prices = problem.instrumented as Float64Array;
    const base = compactEquations(workspace, problem, innerLoop, [
      { name: 'priceEquation', size: basis.length, label: (m) => instrumentNames[m] },
      { name: 'cholesky', size: CHOLESKY_LABELS.length, label: (entry) => CHOLESKY_LABELS[entry] },
    ]);
    const { program, equations } = base;
    const [gamma, root] = base.free.slice(-2);
    gamma.scales.fill(rootMeanSquare(prices) * Math.sqrt(prices.length));
    root.scales.set([1, rootMeanSquare(prices), rootMeanSquare(prices)]);
    const normal = new JointNormal(program, equations[0], { prices, basis, gamma }, root);
    const determinant = new LogDeterminant(program, base.kernels as MarketKernels, base);
    const model = { ...base, reduction: base.finish(normal, determinant) };
    const reporting = Matrix.eye(model.reduction.size).setSubMatrix(
      inverse(new Matrix(triangle.map((row) => [...row]))),
      gamma.offset,
      gamma.offset,
    );
    return {
      model,
      reporting,
      moveToStart(start) {
        startBefore(normal, problem, model, start);
        if (start.length <= gamma.offset) normal.fit();
        program.restore();
      },
      // The inverse of the information.
      covariance() {
        const half = inverseRoot(new Profile(model.reduction).hessian())?.mmul(reporting.transpose());
        return half?.transpose().mmul(half);
      },
      details: ({ warnings }) => ({
        ...equationDetails(problem, model, warnings),
        standardErrorType: 'unadjusted',
        logLikelihood: -program.evaluate(),
      }),
    };
  },
};
