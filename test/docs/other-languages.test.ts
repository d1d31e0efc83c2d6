import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, rmSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { estimate, readSpec, readTable } from '../../dist/index.js';
import { MAIN } from '../support/cli.js';
import { codeBlocks } from '../support/docs.js';
import { findInterpreter } from '../support/languages.js';
import { expectClose } from '../support/reference.js';
import { scratchFiles } from '../support/scratch.js';

const example = (language) => codeBlocks('docs/other-languages.md', language)[0];
const write = scratchFiles();
const command = write('my bin/blp', '#!/bin/sh\nexec "$TEST_NODE" "$TEST_MAIN" "$@"\n');
chmodSync(command, 0o755);
const cwd = dirname(dirname(command));
const env = {
  ...process.env,
  PATH: dirname(command) + delimiter + process.env.PATH,
  TEST_NODE: process.execPath,
  TEST_MAIN: MAIN,
};
const run = (program, ...args) => spawnSync(program, args, { cwd, env, encoding: 'utf8' });

run('sh', '-c', example('sh'));
const expected = await estimate(await readSpec(join(cwd, 'demo/spec.json')));

for (const [language, noIterations] of [
  ['python', '"solverOptions": {"maxIterations": 0}, "linear"'],
  ['r', 'solverOptions = list(maxIterations = 0), linear'],
]) {
  const interpreter = findInterpreter(language);
  (interpreter ? describe : describe.skip)(`the ${language} example`, () => {
    const runChanged = (from = '', to = '') => run(interpreter, write('example', example(language).replace(from, to)));

    test("gives the library's estimates", () => {
      const { stdout, stderr } = runChanged();
      const [status, rows, price] = stdout.trim().split(' ');
      expect([stderr, status, rows]).toEqual(['', 'optimal', '10']);
      expectClose(Number(price), expected.beta.prices, 1e-6);
    });

    test('stops on bad input, and on a run that does not converge', () => {
      const stopped = (text) => ({ status: 1, stdout: '', stderr: expect.stringContaining(text) });
      expect(runChanged('1 + x1', '1 + x9')).toMatchObject(stopped('no column "x9"'));
      expect(runChanged(/"?linear"?/, noIterations)).toMatchObject(stopped('did not converge'));
    });
  });
}

describe("the Stata example's commands", () => {
  const spec = Array.from(example('stata').matchAll(/^file write spec "(.*)" _n$/gm), ([, line]) => `${line}\n`);
  const estimates = join(cwd, 'estimates.csv');
  function runShell(lines) {
    // Stata writes fractions without the leading zero.
    for (const name of ['products.csv', 'agents.csv'])
      write(name, readFileSync(join(cwd, 'demo', name), 'utf8').replace(/(?<=,-?)0\./g, '.'));
    write('spec.yaml', lines.join(''));
    rmSync(estimates, { force: true });
    run('sh', '-c', example('stata').match(/^shell (.*)$/m)[1]);
  }

  test('write the columns that it reads', async () => {
    runShell(spec);
    const table = await readTable(estimates);
    expect(table.columnNames.slice(0, 4)).toEqual(['kind', 'label', 'estimate', 'standard_error']);
    const row = table.text('label').indexOf('prices');
    expectClose(table.numbers('estimate')[row], expected.beta.prices, 1e-6);
    expectClose(table.numbers('standard_error')[row], expected.standardErrors.beta.prices, 1e-6);
  });

  test.each([
    ['solverOptions: {maxIterations: 0}', 'NOT CONVERGED'],
    ['absorb: [nothing]', 'no column "nothing"'],
  ])('write no estimates with %s', (line, reason) => {
    runShell([...spec, line]);
    expect(existsSync(estimates)).toBe(false);
    expect(readFileSync(join(cwd, 'blp.log'), 'utf8')).toContain(reason);
  });
});
