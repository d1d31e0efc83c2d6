import { describe, expect, test } from '@jest/globals';
import { Matrix } from 'ml-matrix';
import { Random } from '../../src/base/random.js';
import { estimate, simulate } from '../../src/index.js';
import { solverNames } from '../solvers/solvers.js';
import { economy, mediumSizes, truth } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

const estimates = ({ beta, sigma, pi, objective, standardErrors }) => ({ beta, sigma, pi, objective, standardErrors });

describe.each(solverNames)('on %s', (solver) => {
  const spec = { ...economy(1, mediumSizes), steps: 1, solver };

  test('data without noise give back the truth', async () => {
    const fit = await estimate({ ...economy(2, mediumSizes, 0), steps: 1, solver });
    expect(fit.converged).toBe(true);
    expectClose(fit, truth, 1e-7);
  });

  test('noisy data give the truth within three standard errors', async () => {
    const fit = await estimate({ ...spec, sigma: truth.sigma, steps: 2 });
    expect(fit).toMatchObject({ converged: true, checks: { hessianPositiveDefinite: true, parametersOnBounds: [] } });
    for (const [kind, values] of Object.entries(truth)) {
      for (const [label, value] of Object.entries(values)) {
        expect(Math.abs(fit[kind][label] - value)).toBeLessThan(3 * fit.standardErrors[kind][label]);
      }
    }
  });

  test('the order of the rows does not matter', async () => {
    const random = new Random(1);
    const shuffled = (rows) =>
      rows
        .map((row) => [random.uniform(), row])
        .sort((a, b) => a[0] - b[0])
        .map(([, row]) => row);
    const products = shuffled(spec.products);
    const [sorted, mixed] = [
      await estimate(spec),
      await estimate({ ...spec, products, agents: shuffled(spec.agents) }),
    ];
    expectClose(mixed, estimates(sorted), 1e-7);
    expectClose(
      mixed.xi,
      products.map((row) => sorted.xi[spec.products.indexOf(row)]),
      1e-6,
    );
  });

  test('an absorbed effect equals its dummies', async () => {
    const dummies = (await estimate({ ...spec, linear: 'x + prices + C(product_ids)' })).beta;
    const absorbed = await estimate({ ...spec, linear: 'x + prices', absorb: ['product_ids'] });
    expectClose(dummies, absorbed.beta, 1e-7);
  });

  test.each([
    ['sigma', 'x,x', [null, 0.6], 0.6],
    ['sigma', 'x,x', [0.5, 0.5], 0.5],
    ['beta', 'prices', [-1, null], -1],
  ])('%s[%s] within %j ends on its bound, and the fit says so', async (kind, label, range, bound) => {
    const fit = await estimate({ ...spec, bounds: { [kind]: { [label]: range } } });
    expect(fit).toMatchObject({ converged: true, checks: { parametersOnBounds: [`${kind}[${label}]`] } });
    expect(fit[kind][label]).toBe(bound);
  });

  test('a bound that barely binds is reached, though the solver stops well short of it', async () => {
    const { spec, truth } = simulate({ draws: 100, instrumentPower: 1 / 16, seed: 232011336018210 });
    const bounds = { sigma: Object.fromEntries(Object.keys(truth.sigma).map((label) => [label, [0, null]])) };
    const weightingMatrix = Matrix.eye(42).to2DArray();
    const fit = await estimate({ ...spec, bounds, weightingMatrix, steps: 1, method: 'nfp', solver, threads: 1 });
    expect(fit).toMatchObject({ converged: true, sigma: { '1,1': 0 }, checks: { parametersOnBounds: ['sigma[1,1]'] } });
    expect(fit.objective).toBeCloseTo(3.2377318268, 9);
  });

  test.each([
    [{ maxIterations: 1 }, 'iteration-limit'],
    [
      { tolerance: 1e9, ...(solver === 'ipopt' && { ipopt: { dual_inf_tol: 1e9, constr_viol_tol: 1e9 } }) },
      'unverified',
    ],
  ])('a solve with %j is not called converged', async (solverOptions, status) => {
    const fit = await estimate({ ...spec, steps: 2, solverOptions });
    expect(fit).toMatchObject({ converged: false, status, steps: [{ status }] });
    expect(fit.checks.reducedGradient).toBeGreaterThan(1e-3);
  });

  test('a stationary start at σ = 0 is not returned as an estimate', async () => {
    const mirrored = spec.agents.flatMap((agent) =>
      [1, -1].map((sign) => ({ ...agent, weights: agent.weights / 2, nodes0: sign * agent.nodes0 })),
    );
    const model = { ...spec, agents: mirrored, random: '0 + x', pi: { 'x,income': 0.7 } };
    const [fromZero, fromOne] = [
      await estimate({ ...model, sigma: { 'x,x': 0 } }),
      await estimate({ ...model, sigma: { 'x,x': 1 } }),
    ];
    expect(fromZero.converged).toBe(true);
    expect(Math.abs(fromZero.sigma['x,x'])).toBeCloseTo(fromOne.sigma['x,x'], 6);
  });

  test('parameters that are not identified are reported', async () => {
    const agents = spec.agents.map((agent) => ({ ...agent, wage: 2 * agent.income }));
    const fit = await estimate({
      ...spec,
      agents,
      demographics: '0 + income + wage',
      pi: { 'x,income': 0.3, 'x,wage': 0.1 },
    });
    expect(fit.checks.hessianPositiveDefinite).toBe(false);
    expect(fit.standardErrors.pi['x,wage']).toBeNaN();
    expect(fit.warnings.join()).toMatch(/no standard errors/);
  });

  test('estimates are bit-identical on one thread and on three', async () => {
    const large = { ...economy(3, Array(40).fill([15, 600])), solver };
    const [one, three] = [await estimate({ ...large, threads: 1 }), await estimate({ ...large, threads: 3 })];
    expect(one.converged).toBe(true);
    expect(estimates(three)).toEqual(estimates(one));
  });
});
