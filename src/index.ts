export type { Changes } from './analysis/changes.js';
export type { Counterfactual } from './analysis/counterfactual.js';
export {
  estimateDynamic,
  simulateDynamic,
  type DynamicFit,
  type DynamicSimulation,
  type DynamicSimulationOptions,
  type DynamicSpec,
} from './api/dynamic.js';
export { estimate } from './api/estimate.js';
export type { Fit } from './api/fit.js';
export { monteCarlo, type MonteCarlo, type MonteCarloOptions } from './api/monte-carlo.js';
export { loadFit, saveFit } from '#saved-fit';
export { simulate, type Simulation, type SimulationOptions } from './api/simulate.js';
export { sparsity, type Sparsity, type SparsityOptions } from './api/sparsity.js';
export type { Spec } from './api/spec.js';
export { ComputationError, InputError } from './base/errors.js';
export type { Table } from './data/table.js';
export type { Progress, Status } from './estimation/result.js';
export { readSpec } from '#read-spec';
export { readTable } from '#read-table';
export type { InnerProgress } from './estimation/settings.js';
export type { Integrator, Interaction } from './model/extensions.js';
export type { ExportFormat } from './report/export.js';
export type { CustomEstimator, ExtraMoments, ObjectiveTerm, TermGradient, TermPoint } from './model/user-terms.js';
