// What is tried on the cluster, as a user would: each study by `blp slurm`, against the same command on one machine.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { root, say } from '../support.js';

const AWKWARD = `it's a "study" $HOME \`id\` 100%j %%\nline`;
const SIZE = '--markets 20 --products 12 --draws 50';
const STUDIES = {
  montecarlo: `montecarlo --design static ${SIZE} --starts 2 --replications 7 --json`,
  estimate: 'estimate data/spec.json --starts 10 --seed 3 --json',
  measure: 'measure fit.json elasticities --own --bootstrap 50',
  counterfactual: 'counterfactual fit.json --merge 2:1 --bootstrap 50 --json',
};

const withoutTimings = (text) => text.replace(/"seconds": (\{[^}]*\}|[^,\n]+)/g, '"seconds"');

export async function tryStudies(cluster) {
  const cwd = join(cluster.folder, AWKWARD);
  mkdirSync(cwd);
  const attempt = (...args) =>
    spawnSync(process.execPath, [join(root, 'dist/cli/main.js'), ...args], { cwd, env: cluster.env, encoding: 'utf8' });
  const blp = (...args) => {
    const { status, stdout, stderr } = attempt(...args);
    assert.equal(status, 0, `blp ${args.join(' ')}\n${stderr}`);
    return stdout;
  };
  const study = (name) => `${name} ${AWKWARD}${name === 'estimate' ? ' back\\slash' : ''}`;
  const slurm = (name, flags, words) => ['slurm', '--shards=4', `--study=${study(name)}`, ...flags, '--', ...words];
  const written = (name, file) => readFileSync(join(cwd, study(name), file), 'utf8');
  const expectMerged = (name, file, words) =>
    assert.equal(withoutTimings(written(name, file)), withoutTimings(blp(...words)));

  blp('simulate', ...`${SIZE} --out data`.split(' '));
  const resources = ['--partition=main', '--time=10', '--mem=1G', '--cpus-per-task=2', '--sbatch=--comment=a b'];
  for (const [name, line] of Object.entries(STUDIES)) {
    const words = line.split(' ');
    blp(...slurm(name, resources, name === 'estimate' ? [...words, '--out', 'fit.json'] : words));
    await cluster.drained();
    const log = written(name, name === 'estimate' ? 'slurm-1/shards.log' : 'slurm-1/shard-4.log');
    assert.equal(log.match(/^Shard .* is complete/gm).length, name === 'estimate' ? 4 : 1);
    expectMerged(name, 'slurm-1/merge.out', words);
    say(`ok: blp ${name} in 4 shards equals the one-machine result`);
  }

  const words = STUDIES.estimate.split(' ');
  const [array, merge] = blp(...slurm('lost', ['--sbatch=--hold', '--at-once=2'], words)).match(/(?<=^Job )\d+/gm);
  await cluster.run('scancel', `${array}_3`);
  await cluster.run('scontrol', 'release', `${array}_[1,2,4],${merge}`);
  await cluster.drained();
  assert.match(written('lost', 'slurm-1/merge.log'), /Shard 3 of 4 is missing/);
  assert.match(blp(...slurm('lost', [], words)), /runs shards 3 of 4/);
  await cluster.drained();
  expectMerged('lost', 'slurm-2/merge.out', words);
  say('ok: the merge names a cancelled shard, and the same command then submits that one alone');

  const plan = blp(...slurm('planned', ['--dry-run'], words));
  assert.equal(spawnSync('bash', ['-c', plan], { env: cluster.env }).status, 0);
  await cluster.drained();
  expectMerged('planned', 'slurm-1/merge.out', words);
  say("ok: a dry run's commands do the same when run by hand");

  const refused = attempt(...slurm('refused', ['--partition=absent'], words));
  assert.equal(refused.status, 2);
  assert.match(refused.stderr, /sbatch refused the shards' array:\n.*partition/);
  say("ok: sbatch's refusal is passed on");
}
