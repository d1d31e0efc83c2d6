import { expect, test } from '@jest/globals';
import { Matrix } from 'ml-matrix';
import { symmetricEigen } from '../../dist/base/linear-algebra.js';
import { Convexifier } from '../../dist/model/program/convexify.js';

const withCorner = (entry) =>
  new Matrix([
    [-1, 2, entry],
    [2, 1, 3],
    [entry, 3, entry],
  ]);

test.each([NaN, Infinity, 1e222])('a Hessian that holds %d has no eigenvalues, and gets no correction', (entry) => {
  expect(symmetricEigen(withCorner(entry)).values).toEqual([NaN, NaN, NaN]);
  const [lower, upper, at] = [-Infinity, Infinity, 1].map((value) => new Float64Array(3).fill(value));
  const convexifier = new Convexifier({ metric: Matrix.eye(3), lower, upper });
  expect(convexifier.correction(at, at, withCorner(entry))).toBeUndefined();
});
