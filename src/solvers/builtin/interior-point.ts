// Algorithm A of Wächter and Biegler (2006), "On the implementation of an interior-point filter line-search algorithm
// for large-scale nonlinear programming", Mathematical Programming 106. Comments in this folder use its symbols.
import type { SolverStatus } from '../solution.js';
import type { Iterate } from './iterate.js';
import { LineSearch } from './line-search.js';
import type { Monitor } from './monitor.js';
import { Optimality } from './optimality.js';
import { Restoration } from './restoration.js';
import { start } from './start.js';

/** Finds a step and takes it. A quasi-Newton Hessian that fails gets one more try, from scratch. */
function takeStep(iterate: Iterate, lineSearch: LineSearch): boolean {
  if (iterate.findStep() && lineSearch.advance()) return true;
  if (!iterate.approximation?.updates) return false;
  iterate.resetApproximation();
  return takeStep(iterate, lineSearch);
}

/** Moves the iterate from the program's start to the end of the solve, and says why it ended. */
export function interiorPoint(iterate: Iterate, monitor: Monitor, tolerance: number): SolverStatus {
  if (!start(iterate)) return 'invalid-number';
  const optimality = new Optimality(iterate, tolerance);
  const lineSearch = new LineSearch(iterate);
  const { filter } = lineSearch;
  for (; ; monitor.iteration++) {
    optimality.measure();
    if (!monitor.report(iterate, optimality.primal, optimality.dual)) return 'stopped';
    const status = optimality.verdict(lineSearch.negligible) ?? monitor.limit();
    if (status) return status;

    if (optimality.lowerBarrier(lineSearch.negligible)) filter.clear();
    if (takeStep(iterate, lineSearch)) continue;

    if (!iterate.matrix.hessian.every(Number.isFinite)) return 'invalid-number';
    if (optimality.primal <= tolerance || optimality.deadEnd() === 'acceptable') return optimality.deadEnd();
    const failure = new Restoration(iterate, filter, monitor).run();
    if (failure) return failure;
  }
}
