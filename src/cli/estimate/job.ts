import type { SearchedStudy } from '../../api/searched-study.node.js';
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

export interface Request {
  readonly path: string;
  readonly flags: Flags;
  /** For a merge: the shards' searches, and the files that they came from. */
  readonly merged?: { readonly study: SearchedStudy; readonly files: readonly string[] };
}

export interface Job extends Request {
  /** Shared. Its one entry turns to 1 at Ctrl-C. */
  readonly interrupted: Int32Array;
}

export type JobMessage =
  | { readonly kind: 'stdout' | 'stderr'; readonly line: string }
  /** From here on there may be an optimum to lose. */
  | { readonly kind: 'worth-waiting' }
  | { readonly kind: 'done'; readonly exitCode: number }
  | { readonly kind: 'InputError' | 'ComputationError'; readonly message: string };
