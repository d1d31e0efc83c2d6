// `blp slurm` against a mock of sbatch. scripts/slurm/ tries it on the real one.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ranges } from '../../dist/cli/cluster/missing.js';
import { arrayLog, literalPattern } from '../../dist/cli/cluster/sbatch.js';
import { shellLine } from '../../dist/cli/cluster/shell.js';
import { codeBlocks } from '../support/docs.js';
import { blp, MAIN, run, withoutTimings, workplaces } from './support.js';

const workplace = workplaces();
const AWKWARD = `a b 'c' "d" $HOME \`id\` !e %j\r\n#SBATCH -x`;
const BASH = execFileSync('sh', ['-c', 'command -v bash'], { encoding: 'utf8' }).trim();

/** Records each call, and gives job 101, 102 and so on. It refuses the call whose number is $REFUSE. */
const MOCK = `#!/bin/sh
n=1; while [ -e "$CALLS/$n" ]; do n=$((n + 1)); done
printf '%s\\0' "\${0##*/}" "$@" > "$CALLS/$n"
case " $REFUSE " in *" $n "*) echo "error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1;; esac
echo "10$n$CLUSTER"
`;

/** The PATH has the mocks alone, so that no real Slurm is reached. */
function cluster(name, settings = {}) {
  const cwd = realpathSync(workplace(name));
  const bin = join(cwd, 'bin');
  mkdirSync(bin);
  for (const tool of ['sbatch', 'scancel']) writeFileSync(join(bin, tool), MOCK, { mode: 0o755 });
  const env = { PATH: bin, CALLS: bin, NODE: process.execPath, MAIN, ...settings };
  const calls = () =>
    [1, 2, 3, 4]
      .map((n) => join(bin, `${n}`))
      .filter(existsSync)
      .map((path) => readFileSync(path, 'utf8').split('\0').slice(0, -1));
  const job = (script, task) => run(BASH, [script], { cwd: '/', env: { SLURM_ARRAY_TASK_ID: task } });
  return { cwd, env, calls, job };
}

const SUBMIT = 'slurm --shards 2 --study s -- estimate spec.json --starts 3';

test('any word reaches a program intact, from one line of a script', () => {
  const unit = fc.constantFrom(...` '"$\`\\!%*?~#;&|<>(){}[]=-\n\r\t\u001b\u0085éa1`);
  const words = fc.sample(fc.string({ unit }), { seed: 1, numRuns: 500 });
  expect(shellLine(words)).not.toMatch(/\p{Cc}/u);
  const printed = execFileSync(BASH, ['-c', `printf '%s\\0' ${shellLine(words)}`], { encoding: 'utf8' });
  expect(printed.split('\0').slice(0, -1)).toEqual(words);
});

test('paths and lists are written as sbatch reads them', () => {
  expect(['/a%j/b', '/a\\%j/b'].map(literalPattern)).toEqual(['/a%%j/b', '/a\\\\%j/b']);
  expect(arrayLog('/5%')).toEqual(['--output=/5%%/shard-%a.log']);
  expect(arrayLog('/a\\b')).toEqual(['--output=/a\\\\b/shards.log', '--open-mode=append']);
  expect(ranges([1, 2, 3, 5, 7, 8])).toBe('1-3,5,7-8');
});

test.concurrent(
  'the scripts run in any folder, the merge names a failed shard, and only that one is submitted again',
  async () => {
    const { cwd, env, calls, job } = cluster(AWKWARD);
    const [study, out] = [`study ${AWKWARD}`, `fit \\ ${AWKWARD}`];
    const inner = ['estimate', '--out', out, '--starts', '2', '--json', '--', 'spec.json'];
    const words = ['slurm', '--shards=3', '--study', study, '--cpus-per-task=2', '--at-once=9', '--', ...inner];
    expect((await blp(cwd, words, env)).stdout).toMatch(/^Job 101 runs shards 1-2 of 3.\nJob 102 merges/);
    const [array, merge] = calls();
    const logs = join(cwd, study, 'slurm-1').replaceAll('%', '%%');
    expect(array).toEqual(
      expect.arrayContaining(['--array=1-2%9', '--cpus-per-task=2', `--output=${logs}/shard-%a.log`]),
    );
    expect(merge).toEqual(expect.arrayContaining(['--dependency=afterany:101', `--output=${logs}/merge.out`]));
    expect(readFileSync(array.at(-1), 'utf8')).toMatch(/^#!.*\n#.*\ncd .*\nexec .* --threads=2 -- spec.json\n$/);

    expect((await job(array.at(-1), '1')).status).toBe(0);
    expect(await job(merge.at(-1))).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('Shard 2 of 3 is missing'),
    });
    await blp(cwd, words, env);
    const [, , rest, second] = calls();
    expect(rest).toContain('--array=2%9');
    await job(rest.at(-1), '2');
    const [merged, whole] = await Promise.all([job(second.at(-1)), blp(cwd, 'estimate spec.json --starts 2 --json')]);
    expect([merged.status, withoutTimings(merged.stdout)]).toEqual([0, withoutTimings(whole.stdout)]);
    expect(existsSync(join(cwd, out))).toBe(true);
  },
);

test.concurrent("the manual's command passes its options to both jobs", async () => {
  const { cwd, env, calls } = cluster('manual');
  const script = `blp() { "$NODE" "$MAIN" "$@"; }\n${codeBlocks('docs/clusters.md', 'sh')[1]}`;
  expect((await run(BASH, ['-ec', script], { cwd, env })).status).toBe(0);
  const passed = expect.arrayContaining([
    'sbatch',
    '--partition=short',
    '--time=2:00:00',
    '--mem=4G',
    '--account=econ',
  ]);
  expect(calls()).toEqual([passed, passed]);
});

test.concurrent('a dry run submits nothing, and prints commands that do', async () => {
  const { cwd, env, calls } = cluster("dry 'run'", { CLUSTER: ';north' });
  const { stdout } = await blp(cwd, SUBMIT.replace('--study', '--dry-run --study'), env);
  expect(calls()).toEqual([]);
  await run(BASH, ['-c', stdout], { env });
  expect(calls().map((call) => call.at(-1))).toEqual(
    ['shard.sh', 'merge.sh'].map((name) => join(cwd, 's/slurm-1', name)),
  );
  expect(calls()[1]).toContain('--dependency=afterany:101');
});

test.concurrent.each([
  ['no sbatch', { PATH: '/absent' }, /Cannot run sbatch: it is not on the PATH/, 0],
  ['a refused array', { REFUSE: '1' }, /refused the shards' array:\s+error: QOSMax/, 1],
  ['a refused merge', { REFUSE: '2', CLUSTER: ';north' }, /refused the merge:.*job 101, was cancelled/s, 3],
  ['a failed cancel', { REFUSE: '2 3', CLUSTER: ';north' }, /could not be cancelled: run scancel 101/, 3],
])('%s is reported, and leaves no job unmentioned', async (name, settings, message, count) => {
  const { cwd, env, calls } = cluster(name, settings);
  expect(await blp(cwd, SUBMIT, env)).toEqual({ status: 2, stdout: '', stderr: expect.stringMatching(message) });
  expect(calls()).toHaveLength(count);
  if (count === 3) expect(calls()[2]).toEqual(['scancel', '--clusters=north', '101']);
});

test.concurrent('a command that would fail is not submitted', async () => {
  const { cwd, env, calls } = cluster('mistakes');
  const mistakes = {
    [`${SUBMIT} --sead 1`]: "unknown option '--sead'",
    [`${SUBMIT} --out absent/fit.json`]: 'its folder does not exist',
    [`${SUBMIT} --threads=4`]: 'Give blp slurm --cpus-per-task',
    [SUBMIT.replace('--study s', '--study measure')]: 'holds another study',
    [SUBMIT.replace('estimate', 'check')]: '"check" cannot be split',
    [SUBMIT.replace('--study', '--sbatch=--array=1 --study')]: "decides sbatch's --array itself",
  };
  const runs = await Promise.all(Object.keys(mistakes).map((line) => blp(cwd, line, env)));
  expect(runs).toMatchObject(
    Object.values(mistakes).map((message) => ({ status: 2, stderr: expect.stringContaining(message) })),
  );
  expect(calls()).toEqual([]);
});
