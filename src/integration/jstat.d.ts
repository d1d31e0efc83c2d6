// jStat ships no types. This is the one function that we use.
declare module 'jstat' {
  const jStat: { normal: { inv(probability: number, mean: number, deviation: number): number } };
  export default jStat;
}
