import { InputError } from '../base/errors.js';
import type { EstimationResult, MinimumDistance } from '../estimation/result.js';
import { exportEstimates, type ExportFormat } from '../report/export.js';
import { resultJson, type FitJson } from '../report/json.js';
import { summarise } from '../report/summary.js';
import { analysisOf, type Analysis } from './analysis.js';
import type { FittedModel } from './fitted-model.js';
import { inferenceOf, type Inference } from './inference.js';
import { prepareMinimumDistance } from './mean-tastes.js';
import type { ReportOptions } from './report.js';

/** Estimates, their standard errors, and the evidence on convergence. */
export interface Fit extends EstimationResult, Inference, Analysis {
  /** A table for people to read. */
  summary(): string;
  /** The estimates and standard errors, as the text of a file. */
  export(format: ExportFormat): string;
  /** Recovers the mean tastes for these characteristics from the absorbed effects. */
  minimumDistance(formula: string): MinimumDistance;
  /** One self-contained HTML page. */
  report(options?: ReportOptions): Promise<string>;
  /** What `JSON.stringify` and `--json` write. */
  toJSON(): FitJson;
}

interface FitParts {
  readonly result: EstimationResult;
  readonly model: FittedModel;
}

const parts = new WeakMap<Fit, FitParts>();

/** @internal */
export function toFit(result: EstimationResult, model: FittedModel): Fit {
  const fit: Fit = {
    ...result,
    ...inferenceOf(result, model, partsOf),
    ...analysisOf({ result, model }),
    summary: () => summarise(result),
    export: (format) => exportEstimates(result, format),
    minimumDistance: (formula) => prepareMinimumDistance(formula, model.spec, model.problem)(result),
    report: async (options) => (await import('./report.js')).reportOf(fit, model, options).page,
    toJSON: () => resultJson(result),
  };
  parts.set(fit, { result, model });
  return fit;
}

/** @internal What a fit, fresh or loaded, was made from. */
export function partsOf(fit: Fit): FitParts {
  const found = parts.get(fit);
  if (!found) throw new InputError('This is not a fit. Pass what estimate or loadFit gave, not a copy or a promise.');
  return found;
}
