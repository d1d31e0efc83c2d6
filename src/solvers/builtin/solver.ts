import { InputError } from '../../base/errors.js';
import { analyse } from '../../sparsity/ldl.js';
import type { Pattern } from '../../sparsity/pattern.js';
import { checkArrays, checkPatterns, shapeOf } from '../program-checks.js';
import type { Nlp } from '../nlp.js';
import { DEFAULT_TOLERANCE, type Solution, type SolveOptions } from '../solution.js';
import { interiorPoint } from './interior-point.js';
import { Iterate } from './iterate.js';
import { KktMatrix } from './kkt-matrix.js';
import { KktSystem } from './kkt-system.js';
import { Monitor } from './monitor.js';
import { quasiNewton } from './quasi-newton.js';
import { StandardForm } from './standard-form.js';

function checkOptions({ ipoptOptions = {}, tolerance, maxIterations, maxSeconds }: SolveOptions): void {
  const names = Object.keys(ipoptOptions);
  if (names.length > 0) {
    throw new InputError(
      `The built-in solver does not take Ipopt's options (${names.join(', ')}). Remove them, or use the solver "ipopt".`,
    );
  }
  if (tolerance !== undefined && !(tolerance > 0))
    throw new InputError(`The tolerance is ${tolerance}; it must be positive.`);
  for (const [name, limit] of Object.entries({ maxIterations, maxSeconds }))
    if (limit !== undefined && !(limit >= 0)) throw new InputError(`${name} is ${limit}; it must be zero or more.`);
}

function usesExactHessian(nlp: Nlp, { hessian }: SolveOptions): boolean {
  const available = nlp.hessianPattern !== undefined && nlp.hessian !== undefined;
  if (hessian === 'exact' && !available)
    throw new InputError('This program has no exact Hessian. Supply one, or ask for the limited-memory Hessian.');
  return available && hessian !== 'limited-memory';
}

/** The `Solver` named `builtin`: a primal-dual interior-point method. */
export function builtinSolver(nlp: Nlp, options: SolveOptions): Solution {
  const monitor = new Monitor(options);
  checkOptions(options);
  const exact = usesExactHessian(nlp, options);
  checkArrays(nlp, exact);
  const shape = shapeOf(nlp, exact);
  if (shape.freeCount > 0 && shape.equalityCount > shape.freeCount) {
    throw new InputError(
      `The program has ${shape.equalityCount} equality constraints but only ${shape.freeCount} free variables. Drop a constraint or free a variable.`,
    );
  }
  // Ipopt lays out its KKT matrix differently, so the key names the solver.
  const key = { ...shape.key, objects: [builtinSolver, ...shape.key.objects] };
  const cache = options.analysisCache;
  let ldl = cache?.take(key);
  try {
    if (!ldl) checkPatterns(nlp, exact);
    const form = new StandardForm(nlp, key.flags);
    const approximation = exact ? undefined : quasiNewton(form);
    const matrix = new KktMatrix(form, approximation?.pattern ?? (nlp.hessianPattern as Pattern));
    // A dense quasi-Newton Hessian joins the blocks.
    const blocks = approximation && !approximation.lowRank ? undefined : matrix.blocks();
    const started = performance.now();
    ldl ??= matrix.withPattern((pattern) => analyse(matrix.size, pattern, blocks));
    const analysisSeconds = (performance.now() - started) / 1000;
    const iterate = new Iterate(form, matrix, new KktSystem(matrix, ldl), approximation);
    const status = interiorPoint(iterate, monitor, options.tolerance ?? DEFAULT_TOLERANCE);
    options.log?.(`The built-in solver ended: ${status}.`);
    return {
      solver: 'builtin',
      status,
      x: iterate.point.x.slice(),
      objective: iterate.point.objective,
      multipliers: iterate.multipliers.map((multiplier) => multiplier / form.objectiveFactor),
      iterations: monitor.iteration,
      factorisationSeconds: analysisSeconds + iterate.system.seconds,
    };
  } finally {
    if (cache && ldl) cache.keep(key, ldl);
    else ldl?.release();
  }
}
