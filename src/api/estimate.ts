import { estimateProblem } from '../estimation/estimate.js';
import type { StartResult } from '../estimation/start-tasks.js';
import { checkSpec } from '../model/spec-schema.js';
import { loadIpopt } from '#load-ipopt';
import { toFit, type Fit } from './fit.js';
import { FittedModel } from './fitted-model.js';
import { prepareMeanTastes } from './mean-tastes.js';
import { settingsOf, type Spec } from './spec.js';

/** Estimates a model. Bad input rejects with an `InputError`; a run that does not converge gives a fit that says so. */
export async function estimate(spec: Spec): Promise<Fit> {
  const started = performance.now();
  checkSpec(spec);
  // Ipopt's module compiles in the background while the problem is built.
  if (spec.solver !== 'builtin') loadIpopt().catch(() => undefined);
  return estimateModel(new FittedModel(spec), spec, () => (performance.now() - started) / 1000);
}

/** @internal `searched` are the first searches, where shards have made them. */
export async function estimateModel(
  model: FittedModel,
  spec: Spec,
  seconds: () => number,
  searched?: readonly StartResult[],
): Promise<Fit> {
  const problem = model.build();
  const withMeanTastes = prepareMeanTastes(spec, problem);
  const { result } = await estimateProblem(problem, settingsOf(spec), searched);
  const fit = toFit({ ...withMeanTastes(result), seconds: seconds() }, model);
  return spec.optimalInstruments ? (await import('./re-estimate.js')).continueOptimally(fit, spec) : fit;
}
