import { InputError } from '../base/errors.js';
import { quote, suggest } from '../data/wording.js';
import { SOLVERS } from '../model/spec.js';
import { chooseSolver } from '../solvers/choose.js';
import { compareDerivatives, type DerivativeCheck } from '../solvers/derivative-check.js';
import type { Nlp } from '../solvers/nlp.js';
import { restoreAndResume } from '../solvers/restore-and-resume.js';
import type { SolveOptions as EngineOptions, SolverName, SolverStatus } from '../solvers/solution.js';
import { validated, type NonlinearProgram } from '../solvers/validate.js';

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

type Rule = readonly [allows: (value: unknown) => boolean, wanted: string];

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);
const isScalar = (value: unknown): boolean => typeof value === 'string' || typeof value === 'number';
const choice = (names: readonly string[]): Rule => [
  (value) => names.some((name) => name === value),
  names.map(quote).join(' or '),
];
const POSITIVE: Rule = [(value) => Number.isFinite(value) && Number(value) > 0, 'a positive number'];
const CALLBACK: Rule = [(value) => typeof value === 'function', 'a function'];

const SOLVE_RULES: Record<keyof SolveOptions, Rule> = {
  solver: choice(SOLVERS),
  tolerance: POSITIVE,
  maxIterations: [(value) => Number.isInteger(value) && Number(value) >= 0, 'a whole number, 0 or more'],
  maxSeconds: POSITIVE,
  hessian: choice(['exact', 'limited-memory']),
  ipopt: [(value) => isObject(value) && Object.values(value).every(isScalar), 'an object of texts and numbers'],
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

function checkOptions(options: unknown, rules: Readonly<Record<string, Rule>>): void {
  if (!isObject(options)) throw new InputError('The options must be an object, such as { tolerance: 1e-6 }.');
  checkKeys('option', options, Object.keys(rules));
  for (const [key, value] of Object.entries(options)) {
    const [allows, wanted] = rules[key];
    if (value !== undefined && !allows(value)) throw new InputError(`The option ${quote(key)} must be ${wanted}.`);
  }
}

/** A misspelt bound would silently change the problem. An instance of a class may have fields of its own, though. */
function checkedProgram(program: NonlinearProgram): Nlp {
  if (!isObject(program)) throw new InputError('The program must be an object.');
  const isLiteral = Object.getPrototypeOf(Object.getPrototypeOf(program) ?? Object.prototype) === null;
  if (isLiteral) checkKeys('program key', program, PROGRAM_KEYS);
  if (program.scales) checkKeys('key of scales', program.scales, ['variables', 'constraints']);
  return validated(program);
}

/** Finds a local minimum, or says in `status` why not. Bad input rejects with an `InputError`. */
export async function solve(program: NonlinearProgram, options: SolveOptions = {}): Promise<Solution> {
  checkOptions(options, SOLVE_RULES);
  const nlp = checkedProgram(program);
  const { solver: name, ipopt, onLog, ...common } = options;
  const { run } = await chooseSolver(name);
  const solution = restoreAndResume(run, nlp, { ...common, ipoptOptions: ipopt, log: onLog });
  const { solver, status, x, objective, multipliers, iterations } = solution;
  return { solver, status, x, objective, multipliers, iterations };
}

/** Compares the gradient, Jacobian and Hessian with finite differences near the start, and names the worst entries. */
export function checkDerivatives(program: NonlinearProgram, options: CheckOptions = {}): DerivativeCheck {
  checkOptions(options, { tolerance: POSITIVE });
  return compareDerivatives(checkedProgram(program), options.tolerance);
}
