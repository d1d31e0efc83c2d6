import type { DynamicResult } from '../dynamic/result.js';
import { checkDynamicSpec } from '../dynamic/spec-schema.js';
import type { DynamicSpec } from '../dynamic/spec.js';
import { summariseDynamic } from '../report/dynamic.js';
import { resultJson, type ResultJson } from '../report/json.js';
import { resolveDynamicDesign } from '../simulation/dynamic-design.js';
import { simulateDynamicDesign, type DynamicSimulation, type DynamicSimulationOptions } from '../simulation/dynamic.js';

export type { DynamicSimulation, DynamicSimulationOptions, DynamicSpec };

export interface DynamicFit extends DynamicResult {
  /** A table for people to read. */
  summary(): string;
  /** What `JSON.stringify` and `--json` write. */
  toJSON(): ResultJson<DynamicResult>;
}

/** @internal */
export function toDynamicFit(result: DynamicResult): DynamicFit {
  return { ...result, summary: () => summariseDynamic(result), toJSON: () => resultJson(result) };
}

/**
 * Estimates demand for a durable good by maximum likelihood. Bad input rejects with an `InputError`; a run that does not
 * converge gives a fit that says so.
 */
export async function estimateDynamic(spec: DynamicSpec): Promise<DynamicFit> {
  const started = performance.now();
  checkDynamicSpec(spec);
  const result = await (await import('../dynamic/estimate.js')).maximiseLikelihood(spec);
  return toDynamicFit({ ...result, seconds: (performance.now() - started) / 1000 });
}

/** Seeded synthetic data: a spec that `estimateDynamic` takes, and the parameters that generated it. */
export function simulateDynamic(options: DynamicSimulationOptions = {}): DynamicSimulation {
  return simulateDynamicDesign(resolveDynamicDesign(options));
}
