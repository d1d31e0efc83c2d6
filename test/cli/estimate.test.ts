import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { dirname } from 'node:path';
import { expect, test } from '@jest/globals';
import { solverNames } from '../solvers/solvers.js';
import { MAIN, runBlp } from '../support/cli.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { describeWithReference, expectClose, referenceCase, referencePath } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const blp = (...args) => runBlp(args);
const write = scratchFiles();
const model = smallModel();
const folder = dirname(write('products.csv', toCsv(model.products)));
write('agents.csv', toCsv(model.agents));
const spec = (change = {}) =>
  write('spec.json', JSON.stringify({ ...model, products: 'products.csv', agents: 'agents.csv', ...change }));
const example = (language) => codeBlocks('docs/spec.md', language)[0];

test('the table goes to standard output, and progress to standard error', () => {
  const { status, stdout, stderr } = blp('estimate', spec());
  expect(stdout).toMatch(/^Status +converged[^]*x,x/);
  expect(stderr).toMatch(/^(step [12] +iteration +\d+ +objective .*\n)+$/);
  expect(status).toBe(0);
});

test("the manual's spec recovers the truth, and --json stays clean beside the solver's log", () => {
  const flags = `--json --solver-log --threads 1 --method mpec --formulation compact --solver ${solverNames[0]}`.split(
    ' ',
  );
  const { stdout, stderr } = blp('estimate', write('manual.json', example('json')), ...flags);
  const fit = JSON.parse(stdout);
  expect(fit).toMatchObject({ formatVersion: 1, converged: true, status: 'optimal', solver: solverNames[0] });
  expectClose(fit, { beta: { 1: -1, x: 1, prices: -1 }, sigma: { 'x,x': 1 } }, 0.06);
  expect(stderr).toMatch(/iter +objective/);
});

test("the manual's program runs", () => {
  const { stdout, stderr } = runExample(example('js'), folder);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/converged[^]*cost_squared/);
});

test('a run that stops short exits 1, and an evaluation 0', () => {
  const short = blp('estimate', spec({ solverOptions: { maxIterations: 1 } }));
  expect([short.status, short.stdout]).toEqual([1, expect.stringContaining('NOT CONVERGED')]);
  const evaluated = blp('estimate', spec({ steps: 0 }), '--json');
  expect(JSON.parse(evaluated.stdout)).toMatchObject({ status: 'evaluated', converged: false, sigma: { 'x,x': 0.5 } });
  expect(evaluated.status).toBe(0);
});

test.each([
  [() => [], 'Usage: blp'],
  [() => ['estimat'], 'Did you mean estimate?'],
  [() => ['estimate'], 'missing required argument'],
  [() => ['estimate', 'none.json'], 'no such file'],
  [() => ['estimate', spec(), '--threads', '0'], 'whole number'],
  [() => ['estimate', spec(), '--method', 'other'], 'Allowed choices'],
  [() => ['estimate', spec({ step: 1 })], 'Did you mean "steps"?'],
  [() => ['estimate', spec({ instruments: [] })], '2 moments but 4 parameters'],
  [() => ['estimate', spec({ solverOptions: { ipopt: { no_such_option: 1 } } })], 'no_such_option'],
])('bad input %# exits 2 with no stack trace', (args, message) => {
  const { status, stdout, stderr } = blp(...args());
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('help exits 0', () => {
  expect(blp('estimate', '--help')).toMatchObject({ status: 0, stdout: expect.stringContaining('--json') });
});

test.each(['stdout', 'stderr'])('a closed %s is no error', async (stream) => {
  const child = spawn(process.execPath, [MAIN, 'estimate', spec()]);
  child[stream].destroy();
  let other = '';
  child[stream === 'stdout' ? 'stderr' : 'stdout'].on('data', (text) => (other += text));
  expect((await once(child, 'close'))[0]).toBe(0);
  expect(other).not.toContain('EPIPE');
});

describeWithReference("Nevo's cereal data", () => {
  test('the command gives the one-step estimates', () => {
    const fit = JSON.parse(blp('estimate', referencePath('specs', 'nevo.json'), '--json').stdout);
    const { expected, tolerance } = referenceCase('nevo-one-step');
    const { objective, beta, sigma, pi } = expected;
    expectClose(fit, { objective, beta, sigma, pi }, tolerance.relative);
  });
});
