import { expect, test } from '@jest/globals';
import { Random } from '../../src/base/random.js';
import { demandWorkspace } from '../../src/derivatives/demand-workspace.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { compactProgram } from '../../src/model/compact.js';
import { mpecNlp } from '../../src/model/program/mpec.js';
import { Profile } from '../../src/model/program/profile.js';
import { differences, expectExactDerivatives } from '../support/differences.js';
import { economy, tinySizes } from '../support/economy.js';
import { expectClose } from '../support/reference.js';

const variants = {
  'a full Σ and demographics': {},
  'an absorbed effect': { absorb: ['firm_ids'], linear: 'x + prices' },
  'a bounded β': { bounds: { beta: { prices: [null, 0] } } },
  'plain logit': { random: undefined, demographics: undefined, sigma: undefined, pi: undefined },
};

function withProgram(seed, variant, use) {
  const problem = buildProblem({ ...economy(seed, tinySizes), ...variants[variant] });
  const workspace = demandWorkspace(problem, 1);
  const { program, theta, reduction } = compactProgram(workspace, problem);
  theta.values.fill(0.4);
  program.restore();
  use(program, reduction);
  workspace.close();
}

test.each(Object.keys(variants))('every triplet agrees with finite differences, with %s', (variant) => {
  for (const seed of [1, 2, 3]) {
    withProgram(seed, variant, (program) => {
      const random = new Random(seed);
      const nlp = mpecNlp(program, { restore() {}, estimateMultipliers() {} });
      const x = nlp.start.map((value) => value + 0.3 * random.normal());
      expectExactDerivatives(
        nlp,
        x,
        Float64Array.from({ length: nlp.constraintCount }, () => random.normal()),
      );
    });
  }
});

test.each(Object.keys(variants).slice(0, 3))(
  'the reduced derivatives agree with finite differences, with %s',
  (variant) => {
    withProgram(4, variant, (_, reduction) => {
      const profile = new Profile(reduction);
      const at = profile.parameters();
      expect(at.length).toBe(variant === 'a bounded β' ? 5 : 4);
      const gradient = profile.gradient();
      const hessian = profile.hessian().to2DArray();
      expectClose(gradient, differences((x) => [profile.moveTo(x)], at).flat(), 1e-5);
      expectClose(
        hessian,
        differences((x) => (profile.moveTo(x), profile.gradient()), at),
        1e-5,
      );
    });
  },
);
