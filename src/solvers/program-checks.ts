import { InputError } from '../base/errors.js';
import type { Pattern } from '../sparsity/pattern.js';
import type { PatternKey } from './analysis-cache.js';
import type { Nlp } from './nlp.js';

type NumberArray = Float64Array | Int32Array;
type NamedArray = readonly [name: string, array: NumberArray | undefined, length: number | undefined];

/** The program's arrays and the length that each must have, in the order of `Array` in wasm/ipopt/host.hpp. */
export function programArrays(nlp: Nlp, exactHessian: boolean): NamedArray[] {
  const { variableCount: n, constraintCount: m, jacobianPattern: jacobian } = nlp;
  const hessian = exactHessian ? nlp.hessianPattern : undefined;
  return [
    ['start', nlp.start, n],
    ['multipliers', nlp.multipliers, m],
    ['lower', nlp.lower, n],
    ['upper', nlp.upper, n],
    ['constraintLower', nlp.constraintLower, m],
    ['constraintUpper', nlp.constraintUpper, m],
    ['scales.variables', nlp.scales?.variables, n],
    ['scales.constraints', nlp.scales?.constraints, m],
    ['partition.variables', nlp.partition?.variables, n],
    ['partition.constraints', nlp.partition?.constraints, m],
    ['jacobianPattern.rows', jacobian.rows, jacobian.rows.length],
    ['jacobianPattern.columns', jacobian.columns, jacobian.rows.length],
    ['hessianPattern.rows', hessian?.rows, hessian?.rows.length],
    ['hessianPattern.columns', hessian?.columns, hessian?.rows.length],
  ];
}

function checkScales(name: string, scales: Float64Array | undefined): void {
  const bad = scales?.findIndex((scale) => !(scale > 0 && scale < Infinity)) ?? -1;
  if (bad >= 0) throw new InputError(`scales.${name}[${bad}] is ${scales?.[bad]}; it must be positive and finite.`);
}

/** Refuses arrays of the wrong length and scales that are not positive. */
export function checkArrays(nlp: Nlp, exactHessian: boolean): void {
  for (const [name, array, length] of programArrays(nlp, exactHessian)) {
    if (array && array.length !== length) {
      throw new InputError(`The program's ${name} has ${array.length} entries; it needs ${length}.`);
    }
  }
  checkScales('variables', nlp.scales?.variables);
  checkScales('constraints', nlp.scales?.constraints);
}

function checkPattern(name: string, { rows, columns }: Pattern, rowCount: number, columnCount: number): void {
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] >>> 0 >= rowCount || columns[k] >>> 0 >= columnCount) {
      const place = `(${rows[k]}, ${columns[k]})`;
      throw new InputError(`Entry ${k} of ${name} is at ${place}, outside a ${rowCount} × ${columnCount} matrix.`);
    }
  }
}

/** Refuses entries outside their matrix. */
export function checkPatterns(nlp: Nlp, exactHessian: boolean): void {
  const { variableCount: n, hessianPattern } = nlp;
  checkPattern('jacobianPattern', nlp.jacobianPattern, nlp.constraintCount, n);
  if (exactHessian && hessianPattern) checkPattern('hessianPattern', hessianPattern, n, n);
}

/** Sets a flag where the two bounds meet, and counts those places. Refuses bounds that leave no room. */
function flagPinned(what: string, flags: Uint8Array, open: number, lower?: Float64Array, upper?: Float64Array): number {
  let count = 0;
  for (let i = 0; i < flags.length; i++) {
    const low = lower ? lower[i] : -open;
    const high = upper ? upper[i] : open;
    if (!(low <= high) || low === Infinity || high === -Infinity) {
      throw new InputError(`No value of ${what} ${i} lies between its bounds, ${low} and ${high}.`);
    }
    count += flags[i] = low === high ? 1 : 0;
  }
  return count;
}

export interface Shape {
  readonly freeCount: number;
  readonly equalityCount: number;
  readonly key: PatternKey;
}

/** Which variables are fixed and which constraints are equalities: with the patterns, this decides the KKT rows. */
export function shapeOf(nlp: Nlp, exactHessian: boolean): Shape {
  const n = nlp.variableCount;
  const flags = new Uint8Array(n + nlp.constraintCount);
  const objects = [nlp.jacobianPattern, exactHessian ? nlp.hessianPattern : undefined, nlp.partition];
  return {
    freeCount: n - flagPinned('variable', flags.subarray(0, n), Infinity, nlp.lower, nlp.upper),
    equalityCount: flagPinned('constraint', flags.subarray(n), 0, nlp.constraintLower, nlp.constraintUpper),
    key: { objects, flags },
  };
}
