import { expect, test } from '@jest/globals';
import { Random } from '../../src/base/random.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { estimate, InputError } from '../../src/index.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { programSize } from '../../src/model/size.js';
import { expectExactDerivatives, startingError } from '../support/differences.js';
import { economy, mediumSizes, tinySizes } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

const logit = { random: undefined, demographics: undefined, sigma: undefined, pi: undefined };

test.each([1, 2])('every lifted triplet agrees with finite differences (seed %d)', (seed) => {
  const random = new Random(seed);
  inspectProgram(buildProblem(economy(seed, tinySizes)), { formulation: 'lifted' }, ({ nlp }) => {
    const multipliers = Float64Array.from({ length: nlp.constraintCount }, () => random.normal());
    expectExactDerivatives(
      nlp,
      nlp.start.map((value) => value + 0.3 * random.normal()),
      multipliers,
    );
  });
});

test('the start is feasible, and its multipliers make all but θ stationary', () => {
  inspectProgram(buildProblem(economy(1, tinySizes)), { formulation: 'lifted' }, ({ nlp }) => {
    expect(startingError(nlp, 4)).toBeLessThan(1e-10);
  });
});

test.each([
  ['compact', {}],
  ['compact', logit],
  ['lifted', {}],
  ['lifted', logit],
])('the size of the %s program is known before it is built', (formulation, change) => {
  const problem = buildProblem({ ...economy(1, tinySizes), ...change });
  const built = inspectProgram(problem, { formulation }, ({ nlp }) => ({
    variables: nlp.variableCount,
    constraints: nlp.constraintCount,
    jacobianNonzeros: nlp.jacobianPattern.rows.length,
    hessianNonzeros: nlp.hessianPattern.rows.length,
  }));
  expect(programSize(problem, formulation)).toEqual(built);
});

test.each([{}, { bounds: { sigma: { 'x,x': [null, 0.6] } } }, logit])(
  'two-step estimates equal the compact ones, with %j',
  async (change) => {
    const spec = { ...economy(2, mediumSizes.slice(0, 25), 0.05), ...change };
    const { beta, sigma, pi, objective, standardErrors } = await estimate(spec);
    const lifted = await estimate({ ...spec, formulation: 'lifted' });
    expect(lifted).toMatchObject({ converged: true, formulation: 'lifted' });
    expectClose(lifted, { beta, sigma, pi, objective, standardErrors }, 1e-7);
  },
);

test('a size that cannot fit is refused, with the memory needed and the remedy', async () => {
  const spec = {
    ...economy(1, [
      [40, 2],
      [5, 2],
    ]),
    instruments: [0, 1, 2, 3, 6].map((m) => `demand_instruments${m}`),
  };
  const draws = 200_000;
  const column = (value) => Float64Array.from({ length: draws }, value);
  const agents = {
    market_ids: column((_, i) => Number(i === 0)),
    nodes0: column((_, i) => Math.sin(i)),
    nodes1: column((_, i) => Math.cos(i)),
    income: column((_, i) => i % 3),
  };
  const refusal = estimate({ ...spec, agents, formulation: 'lifted' });
  await expect(refusal).rejects.toThrow(InputError);
  await expect(refusal).rejects.toThrow(/24,199,\d\d\d variables.*about \d+\.\d GB.*"compact"/);
});
