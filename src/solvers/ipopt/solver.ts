import { ComputationError, InputError } from '../../base/errors.js';
import type { Nlp } from '../nlp.js';
import type { Solution, SolveOptions, Solver, SolverStatus } from '../solution.js';
import { linearSolverHost, programHost, reportingHost, type Progress } from './host.js';
import { InstancePool, type IpoptInstance } from './instance.js';
import { ipoptOptions, setOptions, usesExactHessian, type IpoptOptions } from './options.js';
import { checkArrays, checkPatterns, shapeOf } from '../program-checks.js';

/** By Ipopt's ApplicationReturnStatus. */
const statuses = new Map<number, SolverStatus>([
  [0, 'optimal'],
  [1, 'acceptable'],
  [2, 'infeasible'],
  [3, 'stalled'], // The step became too small.
  [4, 'unbounded'],
  [5, 'stopped'],
  [6, 'acceptable'], // A square system is solved, but only to constr_viol_tol.
  [-1, 'iteration-limit'],
  [-2, 'stalled'], // The restoration phase failed.
  [-3, 'stalled'], // No step could be computed.
  [-4, 'time-limit'],
  [-13, 'invalid-number'],
]);
const INVALID_OPTION = -12;
const OUT_OF_MEMORY = -102;

function complaint(progress: Progress): string {
  return progress.errors
    .replace(/Exception of type: .*\n\s*Exception message:|#+/g, '')
    .replace(/\s+/g, ' ')
    .trim();
}

function statusOf(code: number, progress: Progress): SolverStatus {
  const status = statuses.get(code);
  if (status) return status === 'stopped' && progress.outOfTime ? 'time-limit' : status;
  if (code === INVALID_OPTION) throw new InputError(`Ipopt refuses its options. ${complaint(progress)}`);
  if (code === OUT_OF_MEMORY) throw new ComputationError("The program does not fit in WebAssembly's 4 GB of memory.");
  throw new ComputationError(`Ipopt failed with code ${code}. ${complaint(progress)}`);
}

/**
 * Along a linear ray, rounding drowns the curvature once x has grown this many times. The steps then stop growing, and
 * never reach Ipopt's own limit of 1e20.
 */
const RUNAWAY = 1e15;

function hasRunAway(nlp: Nlp, x: Float64Array): boolean {
  return x.some((value, j) => {
    const bound = (value > 0 ? nlp.upper : nlp.lower)?.[j] ?? Infinity;
    const size = Math.max(1, Math.abs(nlp.start[j]), nlp.scales?.variables?.[j] ?? 1);
    return !Number.isFinite(bound) && Math.abs(value) > RUNAWAY * size;
  });
}

function run(
  instance: IpoptInstance,
  nlp: Nlp,
  options: SolveOptions,
  all: IpoptOptions,
  progress: Progress,
): Solution {
  const host = {
    ...programHost(instance, nlp, usesExactHessian(all)),
    ...linearSolverHost(instance, progress),
    ...reportingHost(instance, nlp, options, progress),
  };
  instance.begin(host, options.log !== undefined);
  setOptions(instance, all, () => complaint(progress));
  const status = statusOf(instance.optimise(nlp.variableCount, nlp.constraintCount), progress);
  if (progress.pendingLog) options.log?.(progress.pendingLog);
  const { x, multipliers, objective } = progress.last ?? {
    x: nlp.start.slice(),
    multipliers: new Float64Array(nlp.constraintCount),
    objective: NaN,
  };
  const gaveUp = status === 'iteration-limit' || status === 'stalled';
  return {
    solver: 'ipopt',
    status: gaveUp && hasRunAway(nlp, x) ? 'unbounded' : status,
    x,
    // Ipopt reports 0 after an invalid number.
    objective: status === 'invalid-number' ? nlp.objective(x) : objective,
    multipliers,
    iterations: Math.max(progress.iteration, 0),
    factorisationSeconds: progress.factorisationSeconds,
  };
}

/** With every variable fixed there is one point, which is feasible or not. */
function evaluateOnly(nlp: Nlp, tolerance: number): Solution {
  const x = (nlp.lower ?? nlp.start).slice();
  const objective = nlp.objective(x);
  const values = new Float64Array(nlp.constraintCount);
  if (values.length > 0) nlp.constraints(x, values);
  const feasible = values.every((value, i) => {
    const violation = Math.max((nlp.constraintLower?.[i] ?? 0) - value, value - (nlp.constraintUpper?.[i] ?? 0));
    return violation <= tolerance * (nlp.scales?.constraints?.[i] ?? 1);
  });
  const finite = Number.isFinite(objective) && values.every(Number.isFinite);
  const status = !finite ? 'invalid-number' : feasible ? 'optimal' : 'infeasible';
  return { solver: 'ipopt', status, x, objective, multipliers: values.fill(0), iterations: 0, factorisationSeconds: 0 };
}

function solve(pool: InstancePool, nlp: Nlp, options: SolveOptions): Solution {
  const all = ipoptOptions(nlp, options);
  const exactHessian = usesExactHessian(all);
  checkArrays(nlp, exactHessian);
  const { freeCount, equalityCount, key } = shapeOf(nlp, exactHessian);
  if (freeCount === 0) return evaluateOnly(nlp, Number(all.tol));
  if (equalityCount > freeCount) {
    throw new InputError(
      `The program has ${equalityCount} equality constraints but only ${freeCount} free variables. Drop a constraint or free a variable.`,
    );
  }
  const cache = options.analysisCache;
  const ldl = cache?.take(key);
  const progress: Progress = {
    ldl,
    factorisationSeconds: 0,
    iteration: -1,
    outOfTime: false,
    errors: '',
    pendingLog: '',
  };
  try {
    if (!ldl) checkPatterns(nlp, exactHessian);
    return pool.use((instance) => run(instance, nlp, options, all, progress));
  } finally {
    if (cache && progress.ldl) cache.keep(key, progress.ldl);
    else progress.ldl?.release();
  }
}

/** The solver on a compiled ipopt.wasm, on any platform. */
export function ipoptSolver(module: WebAssembly.Module): Solver {
  const pool = new InstancePool(module);
  return (nlp, options) => solve(pool, nlp, options);
}
