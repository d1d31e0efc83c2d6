import jStat from 'jstat';

export interface ChiSquaredTest {
  readonly statistic: number;
  readonly degreesOfFreedom: number;
  readonly pValue: number;
}

export function chiSquaredTest(statistic: number, degreesOfFreedom: number): ChiSquaredTest {
  const pValue = statistic <= 0 ? 1 : Math.max(0, 1 - jStat.chisquare.cdf(statistic, degreesOfFreedom));
  return { statistic, degreesOfFreedom, pValue };
}
