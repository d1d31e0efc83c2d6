import { InputError } from '../../base/errors.js';
import type { Nlp } from '../nlp.js';
import { DEFAULT_MAX_ITERATIONS, DEFAULT_TOLERANCE, type SolveOptions } from '../solution.js';
import { WARM_START } from '../warm-start.js';
import type { IpoptInstance } from './instance.js';

export type IpoptOptions = Readonly<Record<string, string | number>>;

/** Options that this build cannot honour: the one value that it allows, if any, and why. */
const restricted = new Map<string, { readonly only?: string; readonly reason: string }>([
  ['linear_solver', { only: 'custom', reason: 'this build has one linear solver' }],
  ['linear_system_scaling', { only: 'none', reason: 'the linear solver does its own scaling' }],
  ['limited_memory_aug_solver', { only: 'sherman-morrison', reason: 'the KKT pattern is fixed' }],
  ['replace_bounds', { only: 'no', reason: 'the KKT pattern is fixed' }],
  ['fixed_variable_treatment', { only: 'make_parameter', reason: 'fixed variables are always removed' }],
  ['dependency_detector', { only: 'none', reason: 'this build has no dependency detector' }],
  ['jacobian_approximation', { only: 'exact', reason: 'the program supplies its Jacobian' }],
  ['num_linear_variables', { only: '0', reason: 'the quasi-Newton Hessian covers all variables' }],
  ['skip_finalize_solution_call', { only: 'no', reason: 'the solution would be lost' }],
  ['warm_start_same_structure', { only: 'no', reason: 'each solve starts afresh' }],
  ['output_file', { reason: 'Ipopt has no files here; show its log instead' }],
  ['option_file_name', { reason: 'Ipopt has no files here; give the options themselves' }],
]);

function checkRestrictions(given: IpoptOptions): void {
  for (const [name, value] of Object.entries(given)) {
    const rule = restricted.get(name.replace(/^resto\./, ''));
    if (rule && String(value).toLowerCase() !== rule.only) {
      throw new InputError(`Ipopt's option ${name} cannot be "${value}": ${rule.reason}. Remove it.`);
    }
  }
}

function hasHessian(nlp: Nlp): boolean {
  return nlp.hessianPattern !== undefined && nlp.hessian !== undefined;
}

/** All the options of a solve under Ipopt's names, the user's own last. */
export function ipoptOptions(nlp: Nlp, options: SolveOptions): IpoptOptions {
  checkRestrictions(options.ipoptOptions ?? {});
  const all: IpoptOptions = {
    linear_solver: 'custom',
    sb: 'yes',
    tol: options.tolerance ?? DEFAULT_TOLERANCE,
    max_iter: Math.min(options.maxIterations ?? DEFAULT_MAX_ITERATIONS, 2 ** 31 - 1),
    hessian_approximation: options.hessian ?? (hasHessian(nlp) ? 'exact' : 'limited-memory'),
    // A long history costs a small program nothing, and makes the approximation that of full BFGS.
    ...(nlp.variableCount <= 100 && { limited_memory_max_history: 100 }),
    bound_relax_factor: 0,
    // Ipopt still refines any step whose residual is above residual_ratio_max.
    min_refinement_steps: 0,
    // With the program's own scales, Ipopt's further tests on unscaled values could only mislead.
    ...(nlp.scales && { nlp_scaling_method: 'user-scaling', constr_viol_tol: 1e300, dual_inf_tol: 1e300 }),
    // A warm start stays near its bounds, under a small barrier, and its multipliers are not clipped.
    ...(nlp.multipliers && {
      warm_start_init_point: 'yes',
      mu_init: WARM_START.mu,
      warm_start_bound_push: WARM_START.push,
      warm_start_bound_frac: WARM_START.push,
      warm_start_slack_bound_push: WARM_START.push,
      warm_start_slack_bound_frac: WARM_START.push,
      warm_start_mult_bound_push: 1e-2,
      warm_start_mult_init_max: 0,
    }),
    ...options.ipoptOptions,
  };
  if (usesExactHessian(all) && !hasHessian(nlp)) {
    throw new InputError('This program has no exact Hessian. Supply one, or ask for the limited-memory Hessian.');
  }
  return all;
}

export function usesExactHessian(all: IpoptOptions): boolean {
  return String(all.hessian_approximation).toLowerCase() === 'exact';
}

/** Ipopt has no clock here, so the host keeps max_cpu_time. */
export function timeLimitSeconds(options: SolveOptions): number {
  return Number(options.ipoptOptions?.max_cpu_time ?? options.maxSeconds ?? Infinity);
}

/** Sets each option. `complaint` gives what Ipopt has printed about a value that it refused. */
export function setOptions(instance: IpoptInstance, all: IpoptOptions, complaint: () => string): void {
  for (const [name, value] of Object.entries(all)) {
    const outcome = instance.setOption(name, value);
    if (outcome === 'unknown') throw new InputError(`Ipopt 3.11 has no option "${name}". Correct or remove it.`);
    if (outcome === 'invalid') {
      const detail = complaint() || 'It takes a number, and a whole one where it counts something.';
      throw new InputError(`Ipopt's option ${name} cannot be "${value}". ${detail}`);
    }
  }
}
