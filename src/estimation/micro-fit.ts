import type { CompactProgram } from '../model/compact.js';
import type { Problem } from '../model/problem.js';
import type { EstimationResult } from './result.js';

/** Each micro moment's observed and fitted value at the current point. Warns if W leaves them out. */
export function microFit(
  { micro }: Problem,
  { gmm, micro: term }: CompactProgram,
  warnings: string[],
): Pick<EstimationResult, 'micro'> {
  if (!micro || !term) return {};
  const first = gmm.size - micro.moments.length;
  if (micro.moments.every((_, m) => gmm.weightRoot.getColumn(first + m).every((entry) => entry === 0))) {
    warnings.push(
      'The micro moments have no weight until the weighting matrix is updated, so they played no part in these ' +
        'numbers. Set updateWeightsAtStart to true, or complete a second step.',
    );
  }
  const fitted = term.fitted();
  return { micro: micro.moments.map(({ name, observed }, m) => ({ name, observed, fitted: fitted[m] })) };
}
