import type { Progress } from '../estimation/result.js';
import type { Settings } from '../estimation/settings.js';
import type { EstimationSpec } from '../model/spec.js';

const DEFAULT_STEPS = 2;

/** What `estimate` takes: the keys of a spec file, and callbacks. */
export interface Spec extends EstimationSpec {
  /** Called at each of the solver's iterations. Return false to stop the run. */
  readonly onIteration?: (progress: Progress) => unknown;
  /** Receives the solver's own log, a line at a time. */
  readonly onLog?: (line: string) => void;
}

export function settingsOf({ steps, formulation, solver, threads, solverOptions, onIteration, onLog }: Spec): Settings {
  const { ipopt, ...common } = solverOptions ?? {};
  return {
    steps: steps ?? DEFAULT_STEPS,
    formulation: formulation ?? 'compact',
    solver,
    threads,
    solverOptions: { ...common, ipoptOptions: ipopt, log: onLog },
    onIteration,
  };
}
