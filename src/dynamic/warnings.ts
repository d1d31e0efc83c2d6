// What a user should know before trusting a converged fit.
import { EigenvalueDecomposition } from 'ml-matrix';
import { expectedBox, rangesOf, union } from './box.js';
import type { Precision } from './precision.js';
import type { DynamicProgram } from './program.js';

/** In standard errors. */
const NOTABLE_SHIFT = 0.5;
/** Relative to the box's width. */
const NOTABLE_WIDENING = 0.1;

/** The search chose its box by least squares. The estimates may lead consumers to expect other prices. */
function rangeAdvice({ problem, parameters }: DynamicProgram, theta: Float64Array): string {
  const { panel, box, discount } = problem;
  const wider = union(box, expectedBox(panel, parameters.priceProcess(theta), discount));
  const widened = (low: number, j: number): boolean =>
    wider.upper[j] - wider.lower[j] > (1 + NOTABLE_WIDENING) * (box.upper[j] - low);
  if (!box.lower.some(widened)) return '';
  const rounded = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? Number(value.toPrecision(4)) : value;
  return ` Also set priceRange to ${JSON.stringify(rangesOf(panel, wider), rounded)}, which holds the prices that consumers expect.`;
}

function precisionWarnings(model: DynamicProgram, theta: Float64Array, precision?: Precision): string[] {
  if (!precision)
    return [
      'There are no standard errors, since the information matrix is singular: some parameters are not identified.',
    ];
  const { approximationShift: shift } = precision;
  if (shift <= NOTABLE_SHIFT) return [];
  const finding = Number.isNaN(shift)
    ? 'A finer value function does not fit or has no solution, so the effect of its approximation is unknown.'
    : `A finer value function would move an estimate by about ${Number(shift.toPrecision(2))} standard errors. Raise order and quadrature.`;
  return [finding + rangeAdvice(model, theta)];
}

export function warningsAt(model: DynamicProgram, theta: Float64Array, precision?: Precision): string[] {
  const { parameters } = model;
  const roots = new EigenvalueDecomposition(parameters.priceProcess(theta).lags);
  const largest = Math.max(...roots.realEigenvalues.map((real, i) => Math.hypot(real, roots.imaginaryEigenvalues[i])));
  const warnings = precisionWarnings(model, theta, precision);
  if (theta.subarray(parameters.alpha, parameters.rho).some((alpha) => alpha <= 0))
    warnings.push('An alpha is not positive, so demand rises with price.');
  if (largest >= 1) {
    warnings.push(
      `R has a root of size ${largest.toPrecision(4)}, so prices are not stationary. The estimates then rest on ` +
        'prices far outside the data, and the standard errors may not hold.',
    );
  }
  return warnings;
}
