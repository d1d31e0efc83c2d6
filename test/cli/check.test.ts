import { expect, test } from '@jest/globals';
import { checkProblem, nameMismatch } from '../../src/estimation/check.js';
import { inspectProgram } from '../../src/estimation/inspect.js';
import { buildProblem } from '../../src/model/build/problem.js';
import { summariseCheck } from '../../src/report/check.js';
import { compareDerivatives } from '../../src/solvers/derivative-check.js';
import { runBlp } from '../support/cli.js';
import { describeWithReference, referencePath } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const check = (...args) => runBlp(['check', ...args]);
const write = scratchFiles();
const model = smallModel();
const tables = { products: write('p.csv', toCsv(model.products)), agents: write('a.csv', toCsv(model.agents)) };
const spec = (change = {}) => write('spec.json', JSON.stringify({ ...model, ...tables, ...change }));

test('a sound model exits 0, with its sizes and instruments', () => {
  const { status, stdout, stderr } = check(spec());
  expect(stdout).toMatch(/^Status +ok[^]*4 parameters[^]*gradient, Jacobian, Hessian\nEndogenous +prices\nInstruments/);
  expect([status, stderr]).toEqual([0, '']);
});

test('a model that is not identified exits 2', () => {
  const stderr = expect.stringContaining('2 moments but 4 parameters');
  expect(check(spec({ instruments: [] }))).toMatchObject({ status: 2, stdout: '', stderr });
});

test("a wrong entry of the MPEC is found, and named in the model's terms", () => {
  const problem = buildProblem(model);
  const mismatches = inspectProgram(problem, { threads: 1 }, ({ program, nlp }) => {
    const jacobian = (x, out) => (nlp.jacobian(x, out), (out[0] += 0.01));
    return compareDerivatives({ ...nlp, jacobian }).mismatches.map((entry) => nameMismatch(program, entry));
  });
  expect(mismatches).toHaveLength(1);
  expect(summariseCheck({ ...checkProblem(problem, { threads: 1 }), ok: false, mismatches })).toMatch(
    /FAILED[^]*Mismatch +The Jacobian at share\w*\[.+\], \w+\[.+\] is/,
  );
});

describeWithReference("Nevo's cereal data", () => {
  test.each(['compact', 'lifted'])('raise no false alarm in the %s form', (formulation) => {
    const { status, stdout } = check(referencePath('specs', 'nevo.json'), '--json', '--formulation', formulation);
    const checked = ['gradient', 'jacobian', 'hessian'];
    const sizes = { rows: 2256, markets: 94, moments: 20, parameters: 14 };
    expect(JSON.parse(stdout)).toMatchObject({
      formatVersion: 1,
      ok: true,
      formulation,
      sizes,
      checked,
      mismatches: [],
    });
    expect(status).toBe(0);
  });
});
