import { optimalInstruments } from '../analysis/inference/optimal-instruments.js';
import { requireGmm, requireOptimum } from '../analysis/inference/estimated.js';
import { quote } from '../data/wording.js';
import type { EstimationResult } from '../estimation/result.js';
import { checkSpec } from '../model/spec-schema.js';
import type { EstimationSpec, InstrumentBuilder, OptimalInstrumentOptions } from '../model/spec.js';
import { estimate } from './estimate.js';
import { partsOf, toFit, type Fit } from './fit.js';
import type { FittedModel } from './fitted-model.js';
import type { Spec } from './spec.js';

/** The same model, starting from its estimates. */
function restarted(spec: EstimationSpec, { sigma, pi, rho, beta }: EstimationResult): EstimationSpec {
  return {
    ...spec,
    sigma: spec.random === undefined ? undefined : sigma,
    pi: (spec.pi ?? spec.interactions) && pi,
    rho,
    beta: spec.costs === undefined ? spec.beta : beta,
    optimalInstruments: undefined,
  };
}

/** One GMM step under this W. */
export function estimateUnder(
  weightingMatrix: number[][],
  result: EstimationResult,
  { spec }: FittedModel,
): Promise<Fit> {
  const once = { steps: 1, updateWeightsAtStart: undefined, minimumDistance: undefined };
  return estimate({ ...restarted(spec, result), ...once, weightingMatrix });
}

/** The new fit's spec holds the instruments' values, so that it can be saved and loaded as any other. */
export async function estimateOptimally(
  result: EstimationResult,
  { spec, problem }: FittedModel,
  options: OptimalInstrumentOptions,
  callbacks: Pick<Spec, 'onIteration' | 'onInnerIteration' | 'onLog'> = {},
): Promise<Fit> {
  checkSpec({ ...spec, optimalInstruments: options });
  requireGmm(result, 'Re-estimation with optimal instruments');
  if (result.status !== 'evaluated') requireOptimum(result, 'Re-estimation with optimal instruments');
  const [demand, supply] = optimalInstruments(spec, problem, result, options).map((columns): InstrumentBuilder[] => [
    { type: 'given', columns: Object.fromEntries(columns.map(([name, values]) => [name, [...values]])) },
  ]);
  return estimate({
    ...restarted(spec, result),
    ...callbacks,
    instruments: [],
    builtInstruments: demand,
    supplyInstruments: supply && [],
    builtSupplyInstruments: supply,
    weightingMatrix: undefined,
    steps: spec.steps || undefined,
  });
}

/** The second stage that a spec's `optimalInstruments` asks for. A first that failed is returned, with a warning. */
export async function continueOptimally(
  first: Fit,
  { optimalInstruments: options = {}, onIteration, onInnerIteration, onLog }: Spec,
): Promise<Fit> {
  const { result, model } = partsOf(first);
  if (!result.converged && result.status !== 'evaluated') {
    const warning = `The first estimation ended as ${quote(result.status)}, so no optimal instruments were built.`;
    return toFit({ ...result, warnings: [...result.warnings, warning] }, model);
  }
  const started = performance.now();
  const second = partsOf(await estimateOptimally(result, model, options, { onIteration, onInnerIteration, onLog }));
  return toFit({ ...second.result, seconds: result.seconds + (performance.now() - started) / 1000 }, second.model);
}
