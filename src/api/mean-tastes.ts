import { ComputationError } from '../base/errors.js';
import { minimumDistance } from '../estimation/minimum-distance.js';
import type { EstimationResult, MinimumDistance } from '../estimation/result.js';
import { buildCharacteristics } from '../model/build/characteristics.js';
import { openTables } from '../model/build/problem.js';
import type { Problem } from '../model/problem.js';
import type { EstimationSpec } from '../model/spec.js';
import { settingsOf } from './spec.js';

type Result = Omit<EstimationResult, 'seconds'>;

/** Checks the formula now, and returns the minimum-distance step for a result of this problem. */
export function prepareMinimumDistance(
  formula: string,
  spec: EstimationSpec,
  problem: Problem,
): (result: Result) => MinimumDistance {
  const characteristics = buildCharacteristics(formula, spec, openTables(spec).products, problem);
  return (result) => minimumDistance(problem, settingsOf(spec), result, characteristics);
}

/** The same for the step that a spec asks for. If it fails, the estimates are kept, with a warning. */
export function prepareMeanTastes(spec: EstimationSpec, problem: Problem): (result: Result) => Result {
  if (spec.minimumDistance === undefined) return (result) => result;
  const step = prepareMinimumDistance(spec.minimumDistance, spec, problem);
  return (result) => {
    try {
      return { ...result, meanTastes: step(result) };
    } catch (error) {
      if (!(error instanceof ComputationError)) throw error;
      return { ...result, warnings: [...result.warnings, error.message] };
    }
  };
}
