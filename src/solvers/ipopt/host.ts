// The functions that Ipopt calls, as wasm/ipopt/host.hpp declares them. Callbacks get views of Ipopt's own memory.
import { ComputationError } from '../../base/errors.js';
import { analyse, type Ldl, type ValueStream } from '../../sparsity/ldl.js';
import type { Nlp } from '../nlp.js';
import type { Solution, SolveOptions } from '../solution.js';
import type { Host, IpoptInstance } from './instance.js';
import { timeLimitSeconds } from './options.js';
import { programArrays } from '../program-checks.js';

/** What a solve has come to so far. */
export interface Progress {
  ldl?: Ldl;
  factorisationSeconds: number;
  /** −1 until the starting point is reported. */
  iteration: number;
  outOfTime: boolean;
  /** What Ipopt printed as errors. */
  errors: string;
  /** The log's unfinished line. */
  pendingLog: string;
  last?: Pick<Solution, 'x' | 'multipliers' | 'objective'>;
}

export function programHost(instance: IpoptInstance, nlp: Nlp, exactHessian: boolean): Host {
  const { variableCount: n, constraintCount: m } = nlp;
  const arrays = programArrays(nlp, exactHessian).map(([, array]) => array);
  const view = (address: number, length: number): Float64Array => instance.doubles(address, length);
  return {
    length: (which) => arrays[which]?.length ?? 0,
    readPart: (which, first, count, out) => {
      const part = arrays[which]?.subarray(first, first + count);
      // By size rather than instanceof, which fails on arrays from another realm.
      if (part) (part.BYTES_PER_ELEMENT === 4 ? instance.ints(out, count) : view(out, count)).set(part);
    },
    objective: (x) => nlp.objective(view(x, n)),
    gradient: (x, out) => nlp.gradient(view(x, n), view(out, n)),
    constraints: (x, out) => nlp.constraints(view(x, n), view(out, m)),
    jacobian: (x, out) => nlp.jacobian(view(x, n), view(out, nlp.jacobianPattern.rows.length)),
    hessian: (x, objectiveFactor, multipliers, out) => {
      if (!exactHessian) return;
      nlp.hessian?.(view(x, n), objectiveFactor, view(multipliers, m), view(out, nlp.hessianPattern?.rows.length ?? 0));
    },
  };
}

export function linearSolverHost(instance: IpoptInstance, progress: Progress): Host {
  let addPart: ((part: Float64Array) => void) | undefined;
  function timed<T>(work: (ldl: Ldl) => T): T {
    if (!progress.ldl) throw new ComputationError('Ipopt used its linear solver before analysing the pattern.');
    const started = performance.now();
    const result = work(progress.ldl);
    progress.factorisationSeconds += (performance.now() - started) / 1000;
    return result;
  }
  return {
    isAnalysed: () => progress.ldl !== undefined,
    analyse: (size, count, rows, columns, blocks) => {
      const started = performance.now();
      const pattern = { rows: instance.ints(rows, count), columns: instance.ints(columns, count) };
      progress.ldl = analyse(size, pattern, blocks === 0 ? undefined : instance.ints(blocks, size));
      progress.factorisationSeconds += (performance.now() - started) / 1000;
    },
    addValues: (count, values) => addPart?.(instance.doubles(values, count)),
    factor: (sender) => {
      const values: ValueStream = (add) => {
        addPart = add;
        instance.sendMatrix(sender);
      };
      const inertia = timed((ldl) => ldl.factor(values));
      return inertia.zero > 0 ? -1 : inertia.negative;
    },
    solve: (size, b) => timed((ldl) => ldl.solve(instance.doubles(b, size))),
    tightenPivoting: () => timed((ldl) => ldl.tightenPivoting()),
  };
}

export function reportingHost(instance: IpoptInstance, nlp: Nlp, options: SolveOptions, progress: Progress): Host {
  const deadline = performance.now() + 1000 * timeLimitSeconds(options);
  return {
    iteration: (iteration, objective, infeasibility, optimality) => {
      // The point at which the restoration phase ends is reported twice.
      if (iteration > progress.iteration) {
        progress.iteration = iteration;
        if (options.onIteration?.({ iteration, objective, infeasibility, optimality }) === false) return false;
      }
      progress.outOfTime = performance.now() >= deadline;
      return !progress.outOfTime;
    },
    finish: (x, multipliers, objective) => {
      progress.last = {
        x: instance.doubles(x, nlp.variableCount).slice(),
        multipliers: instance.doubles(multipliers, nlp.constraintCount).slice(),
        objective,
      };
    },
    print: (address, length, isError) => {
      const text = instance.text(address, length);
      if (isError) {
        progress.errors += text;
        return;
      }
      const lines = (progress.pendingLog + text).split('\n');
      progress.pendingLog = lines.pop() ?? '';
      for (const line of lines) options.log?.(line);
    },
  };
}
