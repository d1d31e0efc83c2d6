import { estimateProblem } from '../estimation/estimate.js';
import { buildProblem } from '../model/build/problem.js';
import { checkSpec } from '../model/spec-schema.js';
import { toFit, type Fit } from './fit.js';
import { settingsOf, type Spec } from './spec.js';

/** Estimates a model. Bad input rejects with an `InputError`; a run that does not converge gives a fit that says so. */
export async function estimate(spec: Spec): Promise<Fit> {
  const started = performance.now();
  checkSpec(spec);
  const problem = buildProblem(spec);
  const { result } = await estimateProblem(problem, settingsOf(spec));
  return toFit({ ...result, seconds: (performance.now() - started) / 1000 });
}
