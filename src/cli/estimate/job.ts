import type { EstimationSpec } from '../../model/spec.js';

/** Commander leaves out the flags that were not given, so the rest can be spread over the spec. */
export interface Flags extends Pick<
  EstimationSpec,
  'method' | 'formulation' | 'solver' | 'threads' | 'starts' | 'seed'
> {
  readonly json?: boolean;
  readonly out?: string;
  readonly solverLog?: boolean;
}

export interface Job {
  readonly path: string;
  readonly flags: Flags;
  /** Shared. Its one entry turns to 1 at Ctrl-C. */
  readonly interrupted: Int32Array;
}

export type JobMessage =
  | { readonly kind: 'stdout' | 'stderr'; readonly line: string }
  /** From here on there may be an optimum to lose. */
  | { readonly kind: 'worth-waiting' }
  | { readonly kind: 'done'; readonly exitCode: number }
  | { readonly kind: 'InputError' | 'ComputationError'; readonly message: string };
