export { checkDerivatives, solve, type CheckOptions, type Solution, type SolveOptions } from './api/nlp.js';
export type { DerivativeCheck, Mismatch } from './solvers/derivative-check.js';
export type { Iteration, SolverStatus } from './solvers/solution.js';
export type { NonlinearProgram } from './solvers/user-program.js';
