/** Where the time went, for benchmarks. */
export class Effort {
  evaluationSeconds = 0;
  factorisationSeconds = 0;
  functionEvaluations = 0;
  gradientEvaluations = 0;
  hessianEvaluations = 0;
  /** Evaluations of one market's shares within inversions. */
  innerEvaluations = 0;

  time<Result>(account: 'evaluationSeconds' | 'factorisationSeconds', task: () => Result): Result {
    const began = performance.now();
    try {
      return task();
    } finally {
      this[account] += (performance.now() - began) / 1000;
    }
  }
}
