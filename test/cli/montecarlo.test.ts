import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { expect, test } from '@jest/globals';
import { codeBlocks } from '../support/docs.js';
import { QUICK, timeless } from '../support/monte-carlo.js';
import { scratchFiles } from '../support/scratch.js';

const main = resolve('dist/cli/main.js');
const write = scratchFiles();
const folder = (name) => dirname(write(`${name}/.keep`, ''));
const cwd = folder('cwd');
const blp = (...args) => spawnSync(process.execPath, [main, ...args], { encoding: 'utf8', cwd });
const quick = ['montecarlo', ...Object.entries(QUICK).flatMap(([name, value]) => [`--${name}`, String(value)])];
const resultOf = ({ stdout }) => timeless(JSON.parse(stdout));
const pieces = (study) => readdirSync(study).filter((name) => name.startsWith('task'));

/** Sends the signal once standard error has shown this text. */
async function signalled(args, text, signal) {
  const child = spawn(process.execPath, [main, ...args]);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk).includes(text) && !child.killed && child.kill(signal));
  const [status] = await once(child, 'close');
  return { status, stderr };
}

test("the manual's commands run, and the defaults recover the truth by both methods", () => {
  const [both, kept] = codeBlocks('docs/monte-carlo.md', 'sh').map((line) =>
    line
      .match(/"[^"]*"|\S+/g)
      .slice(1)
      .map((word) => word.replaceAll('"', '')),
  );
  const { status, stdout, stderr } = blp(...both, '--json');
  const result = JSON.parse(stdout);
  expect(result).toMatchObject({ convergedShare: 1, nfp: { convergedShare: 1 }, agreement: { sameEstimates: 3 } });
  expect(result.parameters.map(({ truth }) => truth)).toEqual([
    2,
    1.5,
    1.5,
    0.5,
    -3,
    ...[0.5, 0.5, 0.5, 0.5, 0.2].map(Math.sqrt),
  ]);
  for (const { mean, truth } of result.parameters) expect(Math.abs(mean - truth)).toBeLessThan(0.35);
  expect([status, stderr]).toEqual([0, [0, 1, 2, 3].map((done) => `${done}/3 replications, 0 failed\n`).join('')]);
  expect(blp(...kept).stdout).toMatch(/^beta\[prices\] +-3\.0000 +-[23]\.\d{4} /m);
  expect(pieces(`${cwd}/my study`)).toHaveLength(2);
}, 60_000);

test('a killed study resumes, and shards merge, to the result of one whole run', async () => {
  const args = [...quick, '--replications', '10', '--starts', '1', '--threads', '1'];
  const whole = resultOf(blp(...args, '--json'));
  const study = folder('killed');
  await signalled([...args, '--study', study], '1/10', 'SIGKILL');
  const saved = pieces(study).map((name) => readFileSync(`${study}/${name}`, 'utf8'));
  expect(saved.length).toBeLessThan(10);
  // What a kill in the middle of a write leaves.
  write('killed/.task-000010.json.1234.tmp', saved[0].slice(0, 100));
  const resumed = blp(...args, '--threads', '2', '--study', study, '--json');
  expect(resumed.stderr).toMatch(new RegExp(`^${saved.length}/10`));
  expect(resultOf(resumed)).toBe(whole);
  expect(readFileSync(`${study}/${pieces(study)[0]}`, 'utf8')).toBe(saved[0]);

  const shards = folder('shards');
  for (const shard of ['2/2', '1/2'])
    expect(blp(...args, '--shard', shard, '--study', shards)).toMatchObject({ status: 0, stdout: '' });
  expect(resultOf(blp('merge', shards, '--json'))).toBe(whole);
}, 60_000);

test('a folder of the first format still merges', () => {
  const expected = JSON.parse(readFileSync('test/fixtures/monte-carlo-v1/result.json', 'utf8'));
  expect(JSON.parse(blp('merge', resolve('test/fixtures/monte-carlo-v1/study'), '--json').stdout)).toMatchObject(
    expected,
  );
});

test('Ctrl-C ends a replication that would run for a long time', async () => {
  const args = [...quick, '--starts', '100000', '--threads', '1', '--study', folder('interrupted')];
  const { status, stderr } = await signalled(args, '0/20', 'SIGINT');
  expect([status, stderr]).toEqual([130, expect.stringMatching(/Interrupted.*same command to resume/)]);
}, 60_000);

test('failed replications exit with 1, and are listed', () => {
  const { status, stdout, stderr } = blp(...quick, '--replications', '2', '--intercept', '50', '--threads', '1');
  expect(stdout).toMatch(/0 of 2 replications converged[^]*Replication 2 .*refused. An intercept of 50/);
  expect(stdout).not.toMatch(/NaN|undefined/);
  expect([status, stderr]).toEqual([1, expect.stringMatching(/2\/2 replications, 2 failed\n$/)]);
});

test.each([
  [['montecarlo'], /--design/],
  [[...quick, '--replications', 'many'], /Give a number/],
  [[...quick, '--discount', '0.9'], /static.*discount|discount.*static/],
  [[...quick, '--shard', '1/2'], /--shard needs --study/],
])('mistake %# exits with 2 and no stack trace', (args, message) => {
  const { status, stdout, stderr } = blp(...args);
  expect([status, stdout, stderr]).toEqual([2, '', expect.stringMatching(message)]);
  expect(stderr).not.toMatch(/^\s+at /m);
});
