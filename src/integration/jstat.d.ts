// jStat ships no types. These are the functions that we use.
declare module 'jstat' {
  const jStat: {
    normal: { inv(probability: number, mean: number, deviation: number): number };
    gammaln(value: number): number;
    chisquare: { cdf(value: number, degreesOfFreedom: number): number };
  };
  export default jStat;
}
