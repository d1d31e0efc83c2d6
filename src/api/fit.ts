import type { EstimationResult } from '../estimation/result.js';
import { resultJson, type FitJson } from '../report/json.js';
import { summarise } from '../report/summary.js';

/** Estimates, their standard errors, and the evidence on convergence. */
export interface Fit extends EstimationResult {
  /** A table for people to read. */
  summary(): string;
  /** What `JSON.stringify` and `--json` write. */
  toJSON(): FitJson;
}

export function toFit(result: EstimationResult): Fit {
  return { ...result, summary: () => summarise(result), toJSON: () => resultJson(result) };
}
