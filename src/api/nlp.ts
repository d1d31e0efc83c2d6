import { InputError } from '../base/errors.js';
import { checkOptions, oneOf, type OptionRule } from '../data/options.js';
import { isRecord } from '../data/table.js';
import { quote, suggest } from '../data/wording.js';
import { SOLVERS } from '../model/spec.js';
import { chooseSolver } from '../solvers/choose.js';
import { compareDerivatives, type DerivativeCheck } from '../solvers/derivative-check.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import type { SolveOptions as EngineOptions, SolverName, SolverStatus } from '../solvers/solution.js';
import type { NonlinearProgram } from '../solvers/user-program.js';
import { validated } from '../solvers/validate.js';

export interface SolveOptions extends Pick<
  EngineOptions,
  'tolerance' | 'maxIterations' | 'maxSeconds' | 'hessian' | 'onIteration'
> {
  /** Default: Ipopt where it has been built. */
  readonly solver?: SolverName;
  /** Ipopt's own options, which override the others. */
  readonly ipopt?: Readonly<Record<string, string | number>>;
  /** Receives the solver's own log, a line at a time. */
  readonly onLog?: (line: string) => void;
}

export interface Solution {
  readonly solver: SolverName;
  readonly status: SolverStatus;
  readonly x: Float64Array;
  readonly objective: number;
  /** λ of the Lagrangian f + λ′c. */
  readonly multipliers: Float64Array;
  readonly iterations: number;
}

export interface CheckOptions {
  /** The largest `error` that passes. Default 1e-5. */
  readonly tolerance?: number;
}

const isScalar = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
const POSITIVE: OptionRule = [(value) => Number.isFinite(value) && Number(value) > 0, 'a positive number'];
const CALLBACK: OptionRule = [(value) => typeof value === 'function', 'a function'];

const SOLVE_RULES: Record<keyof SolveOptions, OptionRule> = {
  solver: oneOf(SOLVERS),
  tolerance: POSITIVE,
  maxIterations: [(value) => Number.isInteger(value) && Number(value) >= 0, 'a whole number, 0 or more'],
  maxSeconds: POSITIVE,
  hessian: oneOf(['exact', 'limited-memory']),
  ipopt: [(value) => isRecord(value) && Object.values(value).every(isScalar), 'an object of texts and numbers'],
  onIteration: CALLBACK,
  onLog: CALLBACK,
};

const PROGRAM_KEYS: readonly (keyof NonlinearProgram)[] = [
  ...(['variableCount', 'constraintCount', 'start', 'multipliers', 'scales', 'partition', 'restoration'] as const),
  ...(['lower', 'upper', 'constraintLower', 'constraintUpper', 'jacobianPattern', 'hessianPattern'] as const),
  ...(['objective', 'gradient', 'constraints', 'jacobian', 'hessian'] as const),
];

function checkKeys(what: string, given: object, known: readonly string[]): void {
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown !== undefined) throw new InputError(`There is no ${what} ${quote(unknown)}. ${suggest(unknown, known)}`);
}

/** A misspelt bound would silently change the problem. An instance of a class may have fields of its own, though. */
function checkedProgram(program: NonlinearProgram): Nlp {
  if (!isRecord(program)) throw new InputError('The program must be an object.');
  const isLiteral = Object.getPrototypeOf(Object.getPrototypeOf(program) ?? Object.prototype) === null;
  if (isLiteral) checkKeys('program key', program, PROGRAM_KEYS);
  if (program.scales) checkKeys('key of scales', program.scales, ['variables', 'constraints']);
  return validated(program);
}

/** Finds a local minimum, or says in `status` why not. Bad input rejects with an `InputError`. */
export async function solve(program: NonlinearProgram, options: SolveOptions = {}): Promise<Solution> {
  checkOptions('solve', options, SOLVE_RULES);
  const nlp = checkedProgram(program);
  const { solver: name, ipopt, onLog, ...common } = options;
  const { run } = await chooseSolver(name);
  const solution = restoreAndResume(run, nlp, { ...common, ipoptOptions: ipopt, log: onLog });
  const { solver, status, x, objective, multipliers, iterations } = solution;
  return { solver, status, x, objective, multipliers, iterations };
}

/** Compares the gradient, Jacobian and Hessian with finite differences near the start, and names the worst entries. */
export function checkDerivatives(program: NonlinearProgram, options: CheckOptions = {}): DerivativeCheck {
  checkOptions('checkDerivatives', options, { tolerance: POSITIVE });
  return compareDerivatives(checkedProgram(program), options.tolerance);
}
