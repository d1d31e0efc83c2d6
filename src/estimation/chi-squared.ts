import jStat from 'jstat';

export interface ChiSquaredTest {
  readonly statistic: number;
  readonly degreesOfFreedom: number;
  readonly pValue: number;
}

/**
 * The regularised Γ(a, x), for x > a + 1, by Legendre's continued fraction. jStat has only the lower part, and 1 less
 * that loses every digit of a small tail.
 */
function upperGamma(a: number, x: number): number {
  let tail = 0;
  for (let n = 100 + Math.ceil(10 * Math.sqrt(a)); n > 0; n--) tail = (n * (a - n)) / (x + 2 * n + 1 - a + tail);
  return Math.exp(a * Math.log(x) - x - jStat.gammaln(a)) / (x + 1 - a + tail);
}

function upperTail(statistic: number, degreesOfFreedom: number): number {
  if (statistic <= 0) return 1;
  if (statistic === Infinity) return 0;
  if (statistic > degreesOfFreedom + 2) return upperGamma(degreesOfFreedom / 2, statistic / 2);
  return 1 - jStat.chisquare.cdf(statistic, degreesOfFreedom);
}

export function chiSquaredTest(statistic: number, degreesOfFreedom: number): ChiSquaredTest {
  return { statistic, degreesOfFreedom, pValue: upperTail(statistic, degreesOfFreedom) };
}
