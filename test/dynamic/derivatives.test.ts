import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Random } from '../../dist/base/random.js';
import { ChebyshevGrid } from '../../dist/dynamic/chebyshev.js';
import { Parameters } from '../../dist/dynamic/parameters.js';
import { withDynamicProgram } from '../../dist/dynamic/program.js';
import { readDynamicData } from '../../dist/dynamic/read-panel.js';
import { simulateDynamic } from '../../dist/index.js';
import { mpecNlp } from '../../dist/model/program/mpec.js';
import { differences, expectExactDerivatives, expectExactProfile, startingError } from '../support/differences.js';
import { expectClose } from '../support/reference.js';

const CASES = [
  { products: 1, types: 1, order: 4 },
  { products: 2, types: 1, order: 3 },
  { products: 2, types: 3, order: 2 },
  { products: 3, types: 2, order: 1, quadrature: 2 },
];

function atTruth(design, check) {
  const { spec, truth } = simulateDynamic({ markets: 2, periods: 6, discount: 0.9, ...design });
  withDynamicProgram(readDynamicData(spec).problem, (model) => {
    model.startAt(model.parameters.searched(Float64Array.from(Object.values(truth))));
    check(model);
  });
}

test.each(CASES)("the MPEC's gradient and Jacobian match differences, off the constraints: %j", (design) => {
  atTruth(design, ({ program, profile }) => {
    const nlp = mpecNlp(program, { restore() {}, estimateMultipliers: () => profile.reduction.gradient() });
    expect(startingError(nlp, profile.size)).toBeLessThan(1e-9);
    const random = new Random(1);
    const moved = nlp.start.map((value) => value + random.between(-0.1, 0.1));
    expectExactDerivatives({ ...nlp, hessianPattern: undefined }, moved);
  });
});

test.each(CASES)("NFP's gradient and Hessian match differences: %j", (design) => {
  atTruth(design, ({ profile }) => expectExactProfile(profile, 5e-3));
});

test("the Jacobian's size grows in proportion to the periods", () => {
  const sizes = [];
  for (const periods of [10, 20, 30]) {
    atTruth({ periods, types: 2, order: 2 }, ({ program }) =>
      sizes.push(program.jacobianBlocks.reduce((sum, block) => sum + block.values.length, 0)),
    );
  }
  expect(sizes[2] - sizes[1]).toBe(sizes[1] - sizes[0]);
});

test('the polynomials are cos(i·acos t) in the box, and their slopes and curvatures carry on across its edges', () => {
  const grid = new ChebyshevGrid(6, { lower: Float64Array.of(1), upper: Float64Array.of(5) });
  fc.assert(
    fc.property(fc.double({ min: -6, max: 12, noNaN: true }), (x) => {
      expectClose(
        [[...grid.basis([x], 0)]],
        differences((at) => grid.basis(at), [x], 1e-6),
        1e-4,
      );
      if (x < 1 || x > 5) return;
      expectClose(
        grid.basis([x]),
        [0, 1, 2, 3, 4, 5, 6].map((i) => Math.cos(i * Math.acos((x - 3) / 2))),
        1e-6,
      );
    }),
    { seed: 1, examples: [[1], [5]] },
  );
  for (const edge of [1, 5]) {
    const [below, above] = [-1e-6, 1e-6].map((side) => differences((at) => grid.basis(at, 0), [edge + side], 1e-6));
    expectClose(below, above, 1e-4);
  }
});

test('reporting and searching are inverses, and sorting the types keeps each with its mass', () => {
  const parameters = new Parameters({ centres: Float64Array.of(300, 500), scale: 40 }, 3);
  const entries = fc.array(fc.integer({ min: -200, max: 200 }), {
    minLength: parameters.size,
    maxLength: parameters.size,
  });
  const types = (values) => [0, 1, 2].map((k) => [values[parameters.alpha + k], values[parameters.logOdds + k]]);
  fc.assert(
    fc.property(entries, (whole) => {
      const theta = Float64Array.from(whole, (value) => value / 100);
      const values = parameters.reported(theta);
      expectClose(parameters.searched(values), [...theta], 1e-10);
      const sorted = parameters.reported(parameters.sorted(theta));
      expectClose(
        types(sorted),
        types(values).sort((a, b) => a[0] - b[0]),
        1e-10,
      );
      expectClose(sorted, [...values.slice(0, 2)], 1e-10);
    }),
    { seed: 2 },
  );
});
