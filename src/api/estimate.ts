import { estimateProblem } from '../estimation/estimate.js';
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
  const model = new FittedModel(spec);
  const problem = model.build();
  const withMeanTastes = prepareMeanTastes(spec, problem);
  const { result } = await estimateProblem(problem, settingsOf(spec));
  const fit = toFit({ ...withMeanTastes(result), seconds: (performance.now() - started) / 1000 }, model);
  return spec.optimalInstruments ? (await import('./re-estimate.js')).continueOptimally(fit, spec) : fit;
}
