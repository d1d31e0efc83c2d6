import { describe, expect, test } from '@jest/globals';
import { hockSchittkowski } from './hock-schittkowski.js';
import { brysonDenham } from './programs.js';
import { solvers } from './solvers.js';

/** The largest violation of a bound or a constraint. */
function violation(nlp, x) {
  const c = new Float64Array(nlp.constraintCount);
  nlp.constraints(x, c);
  const beyond = (values, lower, upper) =>
    values.reduce((worst, value, i) => Math.max(worst, lower[i] - value, value - upper[i]), 0);
  return Math.max(beyond(x, nlp.lower, nlp.upper), beyond(c, nlp.constraintLower, nlp.constraintUpper));
}

describe.each(solvers)('$name reaches the published optimum', ({ solve }) => {
  describe.each(['exact', 'limited-memory'])('with the %s Hessian', (hessian) => {
    test.each(hockSchittkowski)('of Hock–Schittkowski $number', ({ nlp, optimum }) => {
      const { status, x, objective } = solve(nlp, { hessian });
      expect(status).toMatch(hessian === 'exact' ? /optimal/ : /optimal|acceptable/);
      expect(violation(nlp, x)).toBeLessThan(1e-7);
      expect(objective).toBeCloseTo(nlp.objective(x), 9);
      expect(Math.abs(objective - optimum) / Math.max(1, Math.abs(optimum))).toBeLessThan(1e-7);
    });
  });

  test('of a control problem with 50,000 variables and no partition', () => {
    const nlp = brysonDenham(16_666);
    // Each of the 16,665 bounds adds the barrier parameter to the objective's error.
    const { status, x, objective } = solve(nlp, { tolerance: 1e-10 });
    expect([status, x.length]).toEqual(['optimal', 50_000]);
    expect(violation(nlp, x)).toBeLessThan(1e-10);
    expect(objective).toBeCloseTo(4, 5);
    // The path is (1 − (1 − 3t)³)/9 until it meets the bound at t = 1/3.
    expect(x[3 * 2000]).toBeCloseTo((1 - (1 - 6000 / 16_666) ** 3) / 9, 5);
  }, 60_000);
});
