import { DEFAULT_MAX_ITERATIONS, type SolveOptions, type SolverStatus } from '../solution.js';
import type { Iterate } from './iterate.js';

const COLUMNS = ['infeasible', 'optimality', 'barrier', 'shift', 'step'];
const HEADER = `iter ${'objective'.padStart(16)}${COLUMNS.map((name) => name.padStart(12)).join('')}`;

/** Counts and reports the iterations, and keeps the limits. */
export class Monitor {
  iteration = 0;
  private readonly deadline: number;

  constructor(private readonly options: SolveOptions) {
    this.deadline = performance.now() + 1000 * (options.maxSeconds ?? Infinity);
  }

  /** Shows the iterate to the caller. False if the caller asks to stop. */
  report(iterate: Iterate, infeasibility: number, optimality: number, restoring = false): boolean {
    const { iteration } = this;
    const { objective } = iterate.point;
    const { log, onIteration } = this.options;
    if (log) {
      const { barrier, system, stepLength } = iterate;
      const numbers = [infeasibility, optimality, barrier.count > 0 ? barrier.mu : 0, system.shift, stepLength];
      const label = String(iteration).padStart(4) + (restoring ? 'r' : ' ');
      if (iteration === 0) log(HEADER);
      log(
        label + objective.toExponential(8).padStart(16) + numbers.map((x) => x.toExponential(2).padStart(12)).join(''),
      );
    }
    return onIteration?.({ iteration, objective, infeasibility, optimality }) !== false;
  }

  /** The limit that forbids another iteration, if any. */
  limit(): SolverStatus | undefined {
    if (this.iteration >= (this.options.maxIterations ?? DEFAULT_MAX_ITERATIONS)) return 'iteration-limit';
    return performance.now() >= this.deadline ? 'time-limit' : undefined;
  }
}
