import { InputError } from '../../base/errors.js';
import { quote } from '../../data/wording.js';
import type { MicroMoment, MicroStatistic } from '../micro.js';

/** Relative: near the cube root of the rounding error. */
const STEP = 6e-6;

const DECLARED: Readonly<Record<'ratio' | 'covariance', MicroStatistic>> = {
  ratio: { value: ([x, g]) => x / g, gradient: ([x, g]) => [1 / g, -x / g ** 2] },
  covariance: {
    value: ([xy, x, y, g]) => xy / g - (x * y) / g ** 2,
    gradient: ([xy, x, y, g]) => [1 / g, -y / g ** 2, -x / g ** 2, (2 * x * y) / g ** 3 - xy / g ** 2],
  },
};

function statisticOf({ statistic }: MicroMoment): MicroStatistic {
  return typeof statistic === 'string' ? DECLARED[statistic] : statistic;
}

/** f(v), given all the problem's parts. */
export function momentValue(moment: MicroMoment, means: readonly number[]): number {
  const value: unknown = statisticOf(moment).value(moment.parts.map((part) => means[part]));
  if (typeof value === 'number') return value;
  throw new InputError(`The value function of the micro moment ${quote(moment.name)} must return a number.`);
}

/** ∂f/∂v, for each of the moment's own parts. */
export function momentGradient(moment: MicroMoment, means: readonly number[]): number[] {
  const { value, gradient } = statisticOf(moment);
  const own = moment.parts.map((part) => means[part]);
  if (!gradient) {
    return own.map((mean, p) => {
      const step = STEP * (Math.abs(mean) || 1);
      return (value(own.with(p, mean + step)) - value(own.with(p, mean - step))) / (2 * step);
    });
  }
  const slopes: unknown[] = Array.from(gradient(own) ?? []);
  if (slopes.length === own.length && slopes.every((slope) => typeof slope === 'number')) return slopes;
  throw new InputError(
    `The gradient function of the micro moment ${quote(moment.name)} must return a number for each of its parts.`,
  );
}
