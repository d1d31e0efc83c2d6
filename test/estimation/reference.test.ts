import { describe, expect, test } from '@jest/globals';
import { solverNames } from '../solvers/solvers.js';
import { estimateNevo, expectReference } from '../support/cases.js';
import { describeWithReference, expectClose, referenceCase } from '../support/reference.js';

describeWithReference("Nevo's cereal data", () => {
  describe.each(solverNames.flatMap((solver) => ['mpec', 'nfp'].map((method) => [method, solver])))(
    'by %s on %s',
    (method, solver) => {
      test.each([
        ['one_step', 1],
        ['two_step', 2],
      ])('nevo-logit, %s', async (variant, steps) => {
        const { expected, tolerance } = referenceCase('nevo-logit');
        const logit = {
          agents: undefined,
          random: undefined,
          demographics: undefined,
          sigma: undefined,
          pi: undefined,
        };
        const fit = await estimateNevo({ method, solver, ...logit, steps });
        expect(fit.converged).toBe(true);
        expectReference(fit, expected[variant], tolerance.relative);
      });

      test.each([
        ['nevo-at-start', 0, 'evaluated'],
        ['nevo-one-step', 1, 'optimal'],
        ['nevo-two-step', 2, 'optimal'],
      ])('%s', async (name, steps, status) => {
        const { expected, tolerance } = referenceCase(name);
        const fit = await estimateNevo({ method, solver, steps });
        expect(fit).toMatchObject({ status, converged: steps > 0 });
        expectReference(fit, expected, tolerance.relative);
      });

      test('the limited-memory Hessian reaches the same optimum', async () => {
        const { expected, tolerance } = referenceCase('nevo-one-step');
        const fit = await estimateNevo({ method, solver, solverOptions: { hessian: 'limited-memory' } });
        expect(fit.converged).toBe(true);
        expectClose(fit.pi, expected.pi, tolerance.relative);
      });
    },
  );

  test.each(solverNames)('the lifted formulation reaches nevo-one-step on %s', async (solver) => {
    const { expected, tolerance } = referenceCase('nevo-one-step');
    const fit = await estimateNevo({ solver, formulation: 'lifted' });
    expect(fit.converged).toBe(true);
    expectReference(fit, expected, tolerance.relative);
  });
});
