import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { ModelSpec } from '../spec.js';
import type { CustomEstimator, ExtraMomentSet } from '../user-terms.js';
import { buildInstrumentBasis } from './equation.js';

function refuseRepeats(names: readonly string[], key: string): void {
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new InputError(`${key} has ${quote(repeated)} twice. Remove or rename one.`);
}

export function buildExtraMoments(spec: ModelSpec, products: Frame, rows: Int32Array): ExtraMomentSet[] | undefined {
  const { extraMoments = [], absorb = [], costsAbsorb = [], weighting, standardErrors } = spec;
  if (extraMoments.length === 0) return undefined;
  refuseRepeats(
    extraMoments.map(({ name }) => name),
    'extraMoments',
  );
  if (absorb.length + costsAbsorb.length > 0 && [weighting, standardErrors].includes('unadjusted'))
    throw new InputError(
      'With absorbed effects, extraMoments have no "unadjusted" covariance. Use "robust" or "clustered".',
    );
  return extraMoments.map((given, index) => {
    const key = `extraMoments.${index}.instruments`;
    const { instrumentNames, basis, triangle } = buildInstrumentBasis(given.instruments ?? '1', key, products, rows);
    return { given, basis, triangle, instrumentNames: instrumentNames.map((label) => `${given.name},${label}`) };
  });
}

/** The spec's own estimator, if it has one. */
export function checkedCustomEstimator({ estimator, nesting, rho }: ModelSpec): CustomEstimator | undefined {
  if (typeof estimator !== 'object') return undefined;
  const { terms, parameters = {} } = estimator;
  refuseRepeats(
    terms.map((term) => (typeof term === 'string' ? term : term.name)),
    'estimator.terms',
  );
  if (terms.includes('log-determinant') && (nesting ?? rho) !== undefined)
    throw new InputError('The term "log-determinant" does not cover nests. Remove it, or nesting and rho.');
  for (const [name, { start, lower = -Infinity, upper = Infinity }] of Object.entries(parameters)) {
    if (lower < upper && lower <= start && start <= upper) continue;
    throw new InputError(
      `estimator.parameters: ${quote(name)} needs lower < upper, and a start between them. Change one.`,
    );
  }
  return estimator;
}
