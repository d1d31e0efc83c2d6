// The summary's tables of what the estimates imply for tastes.
import type { EstimationResult } from '../estimation/result.js';
import { alignColumns, formatNumber, printable } from './format.js';

export function transformedTable({ transformed }: EstimationResult): string[] {
  if (!transformed) return [];
  const rows = Object.entries(transformed).map(([label, { distribution, mean, standardDeviation }]) => [
    `  ${printable(label)}`,
    distribution,
    formatNumber(mean),
    formatNumber(standardDeviation),
  ]);
  return alignColumns([['Transformed coefficients', 'Distribution', 'Mean', 'Std. dev.'], ...rows]);
}

export function minimumDistanceTable({ meanTastes }: EstimationResult): string[] {
  if (!meanTastes) return [];
  const { beta, standardErrors, rSquared, weightedRSquared } = meanTastes;
  return alignColumns([
    ['Minimum distance: absorbed mean tastes', 'Estimate', 'SE'],
    ...Object.keys(beta).map((label) => [
      `  ${printable(label)}`,
      formatNumber(beta[label]),
      formatNumber(standardErrors[label]),
    ]),
    ['R²', formatNumber(rSquared)],
    ['Weighted R²', formatNumber(weightedRSquared)],
  ]);
}
