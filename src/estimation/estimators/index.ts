import type { Problem } from '../../model/problem.js';
import type { EstimatorName } from '../../model/spec.js';
import { consumerLevel } from './consumer-level.js';
import { custom } from './custom.js';
import { el } from './el.js';
import type { Estimator } from './estimator.js';
import { gmm } from './gmm.js';
import { ml } from './ml.js';

const ESTIMATORS: Readonly<Record<EstimatorName, Estimator>> = { gmm, el, ml, custom, ...consumerLevel };

export function estimatorOf(problem: Problem): Estimator {
  return ESTIMATORS[problem.estimator ?? 'gmm'];
}
