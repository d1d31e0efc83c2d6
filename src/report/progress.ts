import type { Progress } from '../estimation/result.js';
import { formatError, formatNumber } from './format.js';

export function progressLine(
  { step, iteration, objective, infeasibility, optimality, start }: Omit<Progress, 'step'> & Partial<Progress>,
  starts = 1,
): string {
  return [
    ...(step === undefined ? [] : [`step ${step}`]),
    ...(starts > 1 ? [`start ${start}`] : []),
    `iteration ${String(iteration).padStart(3)}`,
    `objective ${formatNumber(objective, 10).padStart(15)}`,
    `infeasibility ${formatError(infeasibility).padStart(7)}`,
    `optimality ${formatError(optimality).padStart(7)}`,
  ].join('  ');
}
