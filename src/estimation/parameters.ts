import { CHOLESKY_LABELS, linearEquations, nonlinearParameters, type Problem } from '../model/problem.js';
import type { Labelled, ParameterValues } from './result.js';

/** The order in which kinds are reported. */
export const KINDS = ['beta', 'sigma', 'pi', 'rho', 'gamma', 'priceEquation', 'cholesky', 'extra'] as const;

export interface ParameterName {
  readonly kind: keyof ParameterValues;
  /** Empty for a ρ that all nests share. */
  readonly label: string;
}

/** The free variables of a program for this problem, in order. */
export function parameterNames(problem: Problem): ParameterName[] {
  const linear = linearEquations(problem).flatMap(({ regressors }, side) =>
    regressors.names.map((label): ParameterName => ({ kind: side === 0 ? 'beta' : 'gamma', label })),
  );
  const names = [...nonlinearParameters(problem), ...linear];
  const named = (kind: ParameterName['kind'], labels: readonly string[]): ParameterName[] =>
    labels.map((label) => ({ kind, label }));
  if (problem.estimator !== 'ml') return [...names, ...named('extra', Object.keys(problem.custom?.parameters ?? {}))];
  return [...names, ...named('priceEquation', problem.demand.instrumentNames), ...named('cholesky', CHOLESKY_LABELS)];
}

export function qualified({ kind, label }: ParameterName): string {
  return label === '' ? kind : `${kind}[${label}]`;
}

export function labelled(names: readonly ParameterName[], values: ArrayLike<number>): ParameterValues {
  const ofKind = (kind: ParameterName['kind']): Labelled =>
    Object.fromEntries(names.flatMap((name, i) => (name.kind === kind ? [[name.label, values[i]]] : [])));
  const has = (kind: ParameterName['kind']): boolean => names.some((name) => name.kind === kind);
  return {
    beta: ofKind('beta'),
    sigma: ofKind('sigma'),
    pi: ofKind('pi'),
    ...(has('rho') && { rho: ofKind('rho')[''] ?? ofKind('rho') }),
    ...Object.fromEntries(
      (['gamma', 'priceEquation', 'cholesky', 'extra'] as const).filter(has).map((kind) => [kind, ofKind(kind)]),
    ),
  };
}

/** The reverse of `labelled`. */
export function unlabelled(names: readonly ParameterName[], values: ParameterValues): Float64Array {
  return Float64Array.from(names, ({ kind, label }) => {
    const ofKind = values[kind];
    return typeof ofKind === 'number' ? ofKind : (ofKind?.[label] ?? NaN);
  });
}

/** Values by row of the problem, put back in the order of the user's table. */
export function inInputOrder({ inputRows }: Problem, values: Float64Array): Float64Array {
  const ordered = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) ordered[inputRows[row]] = values[row];
  return ordered;
}
