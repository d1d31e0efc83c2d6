import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import { loadFit } from '../../dist/index.js';
import { MAIN, runBlp } from '../support/cli.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const write = scratchFiles();
const model = smallModel();
const cwd = dirname(write('products.csv', toCsv(model.products)));
const spec = (name, change) => write(name, JSON.stringify({ ...model, products: 'products.csv', ...change }));
spec('spec.json');
const blp = (...args) => runBlp(args, cwd);

/** Runs an estimation of very many starts, and sends SIGINT once its progress matches. */
async function interrupt(progress, ...args) {
  const child = spawn(process.execPath, [MAIN, 'estimate', '--starts', '100000', ...args], { cwd });
  let [stdout, stderr] = ['', ''];
  child.stdout.on('data', (text) => (stdout += text));
  child.stderr.on('data', (text) => {
    stderr += text;
    if (!child.killed && progress.test(stderr)) child.kill('SIGINT');
  });
  const [status] = await once(child, 'close');
  return { status, stdout, stderr };
}

test('--out saves what export prints', () => {
  const { status, stdout } = blp('estimate', 'spec.json', '--out', 'fit.json', '--json');
  expect(status).toBe(0);
  expect(blp('export', 'fit.json').stdout).toContain(`beta,prices,${JSON.parse(stdout).beta.prices},`);
  expect(blp('export', 'fit.json', '--format', 'markdown').stdout).toMatch(/^\| Parameter/);
  expect(blp('export', 'spec.json')).toMatchObject({ status: 2, stderr: expect.stringMatching(/not a saved fit/) });
});

test.each(['spec.json', 'products.csv', 'absent/fit.json', '.', ''])('--out "%s" is refused before solving', (out) => {
  const { status, stderr } = blp('estimate', 'spec.json', '--out', out);
  expect(stderr).toMatch(/^error: Cannot write .*\n$/);
  expect(status).toBe(2);
});

test.each(['1', '2'])('Ctrl-C prints and saves the best start so far, on %s threads', async (threads) => {
  const out = join(cwd, `best${threads}.json`);
  const run = await interrupt(/start 4 /, spec('one.json', { steps: 1 }), '--threads', threads, '--out', out);
  expect(run.status).toBe(130);
  expect(run.stdout).toMatch(/converged[^]*was stopped/);
  expect((await loadFit(out)).sigma['x,x']).toBeCloseTo(1, 1);
});

test('an interrupted run that has not converged leaves a converged fit in place', async () => {
  blp('estimate', 'spec.json', '--out', 'good.json');
  const good = readFileSync(join(cwd, 'good.json'), 'utf8');
  const { status } = await interrupt(/start 2 /, 'spec.json', '--threads', '1', '--out', 'good.json');
  expect(status).toBe(130);
  expect(readFileSync(join(cwd, 'good.json'), 'utf8')).toBe(good);
  expect(blp('export', 'good.interrupted.json')).toMatchObject({ status: 1, stdout: expect.stringMatching(/stopped/) });
});
