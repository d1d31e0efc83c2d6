import { InputError } from '../base/errors.js';
import { triangle } from '../base/packed.js';
import { exactSize } from '../estimation/inspect.js';
import { buildProblem } from '../model/build/problem.js';
import { checkSpec } from '../model/spec-schema.js';
import type { Spec } from './spec.js';

export interface SparsityOptions {
  /** A folder for the Matrix Market files, the names and the spy plots. Without it nothing is written. */
  readonly out?: string;
  /** Write the entries' values at the starting point, and not only their places. */
  readonly values?: boolean;
}

/** The size of a model's MPEC. Entries count whether or not their value is zero at some point. */
export interface Sparsity {
  readonly formulation: NonNullable<Spec['formulation']>;
  readonly variables: number;
  readonly constraints: number;
  readonly jacobianNonzeros: number;
  /** In the lower triangle, with the diagonal. */
  readonly hessianNonzeros: number;
  /** The share of the matrix's places that hold an entry; for the Hessian, of its lower triangle's. */
  readonly jacobianDensity: number;
  readonly hessianDensity: number;
  /** The paths written. */
  readonly files: readonly string[];
}

function checkOptions({ out, values, ...rest }: SparsityOptions): void {
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) throw new InputError(`Unknown option "${unknown}". The options are "out" and "values".`);
  if (out !== undefined && (typeof out !== 'string' || out === '')) throw new InputError('"out" must name a folder.');
  if (values !== undefined && typeof values !== 'boolean') throw new InputError('"values" must be true or false.');
  if (values && out === undefined) throw new InputError('Values go only to files. Name a folder with "out" (--out).');
}

/** Counts the MPEC's variables, constraints and entries without building it. With `out`, writes its matrices too. */
export async function sparsity(spec: Spec, options: SparsityOptions = {}): Promise<Sparsity> {
  checkOptions(options);
  checkSpec(spec);
  const problem = buildProblem(spec);
  const { formulation = 'compact', threads } = spec;
  const { variables, constraints, jacobianNonzeros, hessianNonzeros } = exactSize(problem, formulation);
  const { out, values = false } = options;
  let files: string[] = [];
  if (out !== undefined) {
    const { writeDump } = await import('#sparsity-dump');
    files = await writeDump(problem, { formulation, threads, out, values });
  }
  return {
    formulation,
    variables,
    constraints,
    jacobianNonzeros,
    hessianNonzeros,
    jacobianDensity: jacobianNonzeros / (variables * constraints),
    hessianDensity: hessianNonzeros / triangle(variables),
    files,
  };
}
