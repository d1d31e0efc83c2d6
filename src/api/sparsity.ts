import { InputError } from '../base/errors.js';
import { triangle } from '../base/packed.js';
import { checkOptions, type OptionRule } from '../data/options.js';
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

const RULES: Record<keyof SparsityOptions, OptionRule> = {
  out: [(value) => typeof value === 'string' && value !== '', 'the name of a folder'],
  values: [(value) => typeof value === 'boolean', 'true or false'],
};

/** Counts the MPEC's variables, constraints and entries without building it. With `out`, writes its matrices too. */
export async function sparsity(spec: Spec, options: SparsityOptions = {}): Promise<Sparsity> {
  checkOptions('sparsity', options, RULES);
  const { out, values = false } = options;
  if (values && out === undefined) throw new InputError('Values go only to files. Name a folder with "out" (--out).');
  checkSpec(spec);
  const problem = buildProblem(spec);
  const { formulation = 'compact', threads } = spec;
  const { variables, constraints, jacobianNonzeros, hessianNonzeros } = exactSize(problem, formulation);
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
