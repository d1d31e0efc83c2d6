import type { Problem } from '../model/problem.js';
import type { ParameterValues } from './result.js';

export interface ParameterName {
  readonly kind: keyof ParameterValues;
  readonly label: string;
}

/** The free variables of a program for this problem, in order. */
export function parameterNames({ tastes, demand }: Problem): ParameterName[] {
  return [...tastes, ...demand.regressors.names.map((label) => ({ kind: 'beta' as const, label }))];
}

export function qualified({ kind, label }: ParameterName): string {
  return `${kind}[${label}]`;
}

export function labelled(names: readonly ParameterName[], values: ArrayLike<number>): ParameterValues {
  const ofKind = (kind: ParameterName['kind']): Record<string, number> =>
    Object.fromEntries(names.flatMap((name, i) => (name.kind === kind ? [[name.label, values[i]]] : [])));
  return { beta: ofKind('beta'), sigma: ofKind('sigma'), pi: ofKind('pi') };
}

/** Values by row of the problem, put back in the order of the user's table. */
export function inInputOrder({ inputRows }: Problem, values: Float64Array): Float64Array {
  const ordered = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) ordered[inputRows[row]] = values[row];
  return ordered;
}
