import type { Estimated } from '../analysis/inference/estimated.js';
import { firstStages, type FirstStage } from '../analysis/inference/first-stage.js';
import { distanceTest, hansenTest, lagrangeMultiplierTest } from '../analysis/inference/moment-tests.js';
import { waldTest } from '../analysis/inference/wald.js';
import { observedLineup } from '../analysis/lineup.js';
import type { ChiSquaredTest } from '../estimation/chi-squared.js';
import { parameterNames } from '../estimation/parameters.js';
import type { EstimationResult } from '../estimation/result.js';
import type { OptimalInstrumentOptions } from '../model/spec.js';
import type { Fit } from './fit.js';
import type { FittedModel } from './fitted-model.js';
import { settingsOf } from './spec.js';

/** A fit's tests, and its re-estimation with optimal instruments. */
export interface Inference {
  /** Of the overidentifying restrictions. It needs two GMM steps. */
  hansenTest(): ChiSquaredTest;
  /** Of linear restrictions, jointly, each written as `beta[x] - 2 * beta[prices] = 1`. */
  waldTest(restrictions: string | readonly string[]): ChiSquaredTest;
  /** Against a restricted fit on the same moments, which is estimated again under this fit's W. */
  distanceTest(restricted: Fit): Promise<ChiSquaredTest>;
  /** Against a restricted fit on the same moments, at its estimates and under its W. */
  lagrangeMultiplierTest(restricted: Fit): ChiSquaredTest;
  /** The strength of the excluded instruments, for each endogenous regressor. */
  firstStage(): FirstStage[];
  /** Builds optimal instruments at these estimates, and estimates again with them. */
  withOptimalInstruments(options?: OptimalInstrumentOptions): Promise<Fit>;
}

interface Parts {
  readonly result: EstimationResult;
  readonly model: FittedModel;
}

function estimated({ result, model }: Parts): Estimated {
  return { result, problem: model.problem, settings: settingsOf(model.spec) };
}

/** @internal */
export function inferenceOf(result: EstimationResult, model: FittedModel, partsOf: (fit: Fit) => Parts): Inference {
  const own = (): Estimated => estimated({ result, model });
  return {
    hansenTest: () => hansenTest(own()),
    waldTest: (restrictions) => waldTest(result, parameterNames(model.problem), restrictions),
    distanceTest: async (restricted) => {
      const { estimateUnder } = await import('./re-estimate.js');
      const other = partsOf(restricted);
      return distanceTest(own(), estimated(other), (weights) => estimateUnder(weights, other.result, other.model));
    },
    lagrangeMultiplierTest: (restricted) => lagrangeMultiplierTest(own(), estimated(partsOf(restricted))),
    firstStage: () => firstStages(model.problem, observedLineup(model.spec, model.problem)),
    withOptimalInstruments: async (options = {}) =>
      (await import('./re-estimate.js')).estimateOptimally(result, model, options),
  };
}
