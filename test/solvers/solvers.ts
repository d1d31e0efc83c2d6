import { expect } from '@jest/globals';
import { chooseSolver } from '../../src/solvers/choose.js';
import { loadIpopt } from '../../src/solvers/ipopt/load.node.js';

/** The solvers that every test of the engine runs on. */
const names = ['ipopt', 'builtin'];

const hasIpopt = (await loadIpopt()) !== undefined;
export const solverNames = names.filter((name) => name !== 'ipopt' || hasIpopt);

/** `{ name, solve }` for `describe.each`. */
export const solvers = await Promise.all(
  solverNames.map(async (name) => {
    const { run } = await chooseSolver(name);
    return { name, solve: (nlp, options = {}) => run(nlp, options) };
  }),
);

export function expectClose(actual, expected, digits = 6) {
  expect([...actual]).toEqual([...expected].map((value) => expect.closeTo(value, digits)));
}
