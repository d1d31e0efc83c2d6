import { addMultiple } from '../../base/linear-algebra.js';
import { WARM_START } from '../warm-start.js';
import type { Iterate } from './iterate.js';
import { scale } from './vectors.js';

/** How far a start without multipliers is pushed off its bounds, and the first μ. */
const COLD_START = { push: 1e-2, mu: 0.1 };

/** Sets the first iterate and the scales. False if a value or a derivative at the start is not finite. */
export function start(iterate: Iterate): boolean {
  const { form, barrier, point } = iterate;
  const { nlp } = form;
  const { push, mu } = nlp.multipliers ? WARM_START : COLD_START;
  point.x.set(nlp.start);
  for (const j of form.fixed) point.x[j] = form.lower[j];
  barrier.pushInside(point.w, push);
  point.w.fill(0, nlp.variableCount);
  if (!form.evaluate(point)) return false;
  if (nlp.multipliers) addMultiple(iterate.multipliers, 1, nlp.multipliers);
  if (!iterate.differentiate()) return false;
  if (!nlp.scales) {
    form.scaleByDerivatives(iterate.gradient, iterate.matrix.jacobian);
    scale(iterate.multipliers, form.objectiveFactor);
    iterate.refreshLagrangian();
  }
  iterate.system.adoptScales();

  // With the slacks at zero, the residual of an inequality is the value of its constraint.
  form.inequalities.forEach((i, k) => (point.w[nlp.variableCount + k] = point.residuals[i]));
  barrier.pushInside(point.w, push);
  form.subtractSlacks(point);

  barrier.mu = mu;
  if (nlp.multipliers) {
    barrier.centreMultipliers(point.w);
  } else {
    barrier.resetMultipliers();
    iterate.estimateMultipliers();
  }
  iterate.resetApproximation();
  return true;
}
