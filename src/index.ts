export { estimate } from './api/estimate.js';
export type { Fit } from './api/fit.js';
export { sparsity, type Sparsity, type SparsityOptions } from './api/sparsity.js';
export type { Spec } from './api/spec.js';
export { ComputationError, InputError } from './base/errors.js';
export type { Table } from './data/table.js';
export type { Progress, Status } from './estimation/result.js';
export { readSpec } from './io/read-spec.node.js';
export { readTable } from './io/read-table.node.js';
