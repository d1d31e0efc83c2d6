// From a user's program, in any kind of array and perhaps malformed, to the `Nlp` that solvers trust.
import { InputError } from '../base/errors.js';
import { BORDER, type Pattern } from '../sparsity/pattern.js';
import type { Nlp, Partition, Restoration, StartingPoint } from './nlp.js';
import type { NonlinearProgram, Numbers, SparsityPattern, Start } from './user-program.js';

type Rule = readonly [allows: (value: number) => boolean, wanted: string];

const FINITE: Rule = [Number.isFinite, 'a finite number'];
const POSITIVE: Rule = [(value) => value > 0 && value < Infinity, 'positive and finite'];
const LOWER: Rule = [(value) => value < Infinity, 'a finite number, or -Infinity for no bound'];
const UPPER: Rule = [(value) => value > -Infinity, 'a finite number, or Infinity for no bound'];
const MAX_COUNT = 2 ** 31 - 1;

function whole(least: number, most: number): Rule {
  const allows = (value: number): boolean => Number.isInteger(value) && value >= least && value <= most;
  return [allows, `a whole number from ${least} to ${most}`];
}

function refuse(name: string, value: unknown, wanted: string): never {
  const found =
    typeof value === 'number' ? value : value === undefined || value === null ? 'missing' : 'of a wrong type';
  throw new InputError(`The program's ${name} is ${found}; it must be ${wanted}.`);
}

function checkedNumber(name: string, value: unknown, [allows, wanted]: Rule): number {
  return typeof value === 'number' && allows(value) ? value : refuse(name, value, wanted);
}

function checkedArray(name: string, array: Numbers | undefined, length: number | undefined, rule: Rule): Numbers {
  if (typeof array !== 'object' || typeof array?.length !== 'number') refuse(name, array, 'an array of numbers');
  if (length !== undefined && array.length !== length) {
    throw new InputError(`The program's ${name} has length ${array.length}; it needs ${length}.`);
  }
  const [allows, wanted] = rule;
  for (let i = 0; i < array.length; i++) {
    if (typeof array[i] !== 'number' || !allows(array[i])) refuse(`${name}[${i}]`, array[i], wanted);
  }
  return array;
}

function floats(name: string, array: Numbers | undefined, length: number, rule: Rule): Float64Array | undefined {
  return array === undefined ? undefined : new Float64Array(checkedArray(name, array, length, rule));
}

function checkedStart({ start, multipliers, scales }: Start, n: number, m: number, from = ''): StartingPoint {
  return {
    start: new Float64Array(checkedArray(`${from}start`, start, n, FINITE)),
    multipliers: floats(`${from}multipliers`, multipliers, m, FINITE),
    scales: scales && {
      variables: floats(`${from}scales.variables`, scales.variables, n, POSITIVE),
      constraints: floats(`${from}scales.constraints`, scales.constraints, m, POSITIVE),
    },
  };
}

function checkedBounds(program: NonlinearProgram, n: number, m: number): Partial<Nlp> {
  const pair = <Key extends 'lower' | 'upper' | 'constraintLower' | 'constraintUpper'>(
    low: Key,
    high: Key,
    length: number,
    open: number,
  ): Partial<Nlp> => {
    const lower = floats(low, program[low], length, LOWER);
    const upper = floats(high, program[high], length, UPPER);
    for (let i = 0; i < length; i++) {
      if ((lower?.[i] ?? -open) <= (upper?.[i] ?? open)) continue;
      const [least, most] = [lower?.[i] ?? '0 by default', upper?.[i] ?? '0 by default'];
      throw new InputError(`The program's bounds cross: ${low}[${i}] is ${least}, but ${high}[${i}] is ${most}.`);
    }
    return { [low]: lower, [high]: upper };
  };
  return { ...pair('lower', 'upper', n, Infinity), ...pair('constraintLower', 'constraintUpper', m, 0) };
}

function checkedPattern(name: string, pattern: SparsityPattern | undefined, height: number, width: number): Pattern {
  if (!pattern) refuse(name, pattern, '{ rows, columns }');
  const rows = checkedArray(`${name}.rows`, pattern.rows, undefined, whole(0, height - 1));
  const columns = checkedArray(`${name}.columns`, pattern.columns, rows.length, whole(0, width - 1));
  return { rows: new Int32Array(rows), columns: new Int32Array(columns) };
}

function checkedHessianPattern(pattern: SparsityPattern | undefined, n: number): Pattern {
  const { rows, columns } = checkedPattern('hessianPattern', pattern, n, n);
  const k = rows.findIndex((row, entry) => row < columns[entry]);
  if (k < 0) return { rows, columns };
  throw new InputError(
    `Entry ${k} of hessianPattern, (${rows[k]}, ${columns[k]}), is above the diagonal. Give only the lower triangle, where row ≥ column.`,
  );
}

function checkSeparate(name: string, pattern: Pattern | undefined, ofRow: Int32Array, ofColumn: Int32Array): void {
  pattern?.rows.forEach((row, k) => {
    const [a, b] = [ofRow[row], ofColumn[pattern.columns[k]]];
    if (a === b || a === BORDER || b === BORDER) return;
    throw new InputError(
      `Entry ${k} of ${name} joins blocks ${a} and ${b} of the partition. Put its row or its column in the border, -1.`,
    );
  });
}

function checkedPartition(given: NonNullable<NonlinearProgram['partition']>, nlp: Nlp): Partition {
  const { variableCount: n, constraintCount: m } = nlp;
  const block = whole(BORDER, n + m - 1);
  const variables = new Int32Array(checkedArray('partition.variables', given.variables, n, block));
  const constraints = new Int32Array(checkedArray('partition.constraints', given.constraints, m, block));
  checkSeparate('jacobianPattern', nlp.jacobianPattern, constraints, variables);
  checkSeparate('hessianPattern', nlp.hessianPattern, variables, variables);
  return { variables, constraints };
}

function checkedRestoration(given: NonNullable<NonlinearProgram['restoration']>, n: number, m: number): Restoration {
  if (typeof given.restore !== 'function') refuse('restoration.restore', given.restore, 'a function');
  const limit = (key: 'every' | 'violation'): number | undefined =>
    given[key] === undefined ? undefined : checkedNumber(`restoration.${key}`, given[key], POSITIVE);
  return {
    every: limit('every'),
    violation: limit('violation'),
    restore(x) {
      const point = given.restore(x);
      return point ? checkedStart(point, n, m, 'restored ') : undefined;
    },
  };
}

/** A checked copy of the program. An entry that a callback leaves unfilled is NaN, and so cannot pass for a zero. */
export function validated(program: NonlinearProgram): Nlp {
  const n = checkedNumber('variableCount', program.variableCount, whole(1, MAX_COUNT));
  const m = checkedNumber(
    'constraintCount',
    program.constraintCount ?? (program.constraints ? undefined : 0),
    whole(0, MAX_COUNT),
  );
  const hasHessian = program.hessian !== undefined || program.hessianPattern !== undefined;
  const needed = { objective: true, gradient: true, constraints: m > 0, jacobian: m > 0, hessian: hasHessian };
  for (const name of Object.keys(needed) as (keyof typeof needed)[]) {
    if (needed[name] && typeof program[name] !== 'function') refuse(name, program[name], 'a function');
  }
  const jacobianPattern = program.jacobianPattern ?? (m > 0 ? undefined : { rows: [], columns: [] });
  const nlp: Nlp = {
    variableCount: n,
    constraintCount: m,
    ...checkedStart(program, n, m),
    ...checkedBounds(program, n, m),
    jacobianPattern: checkedPattern('jacobianPattern', jacobianPattern, m, n),
    restoration: program.restoration && checkedRestoration(program.restoration, n, m),
    objective(x) {
      const value: unknown = program.objective(x);
      return typeof value === 'number' ? value : refuse("objective's result", value, 'a number');
    },
    gradient: (x, out) => program.gradient(x, out.fill(NaN)),
    constraints: (x, out) => program.constraints?.(x, out.fill(NaN)),
    jacobian: (x, out) => program.jacobian?.(x, out.fill(NaN)),
    ...(hasHessian && {
      hessianPattern: checkedHessianPattern(program.hessianPattern, n),
      hessian: (x, factor, multipliers, out) => program.hessian?.(x, factor, multipliers, out.fill(NaN)),
    }),
  };
  return { ...nlp, partition: program.partition && checkedPartition(program.partition, nlp) };
}
