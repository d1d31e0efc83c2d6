import { readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import * as z from 'zod';
import { readSealed, writeSealed } from '../../dist/io/sealed-file.node.js';
import { codeBlocks } from '../support/docs.js';
import { blp, MAIN, run, withoutTimings, workplaces } from './support.js';

const workplace = workplaces();
const refusal = (message) => ({ status: 2, stdout: '', stderr: expect.stringContaining(message) });

function edit(path, change) {
  writeFileSync(path, change(readFileSync(path, 'utf8')));
}

test.concurrent("the manual's shards print and save what one machine does", async () => {
  const cwd = workplace('manual');
  const env = { ...process.env, NODE: process.execPath, MAIN };
  const [example] = codeBlocks('docs/clusters.md', 'sh');
  const merged = await run('bash', ['-ec', `blp() { "$NODE" "$MAIN" "$@"; }\n${example}`], { cwd, env });
  const whole = await blp(cwd, 'estimate spec.json --starts 20 --out whole.json');
  expect([merged.status, withoutTimings(merged.stdout)]).toEqual([0, withoutTimings(whole.stdout)]);
  const [saved, expected] = ['fit.json', 'whole.json'].map((name) => JSON.parse(readFileSync(join(cwd, name), 'utf8')));
  expect({ ...saved, seconds: 0 }).toEqual({ ...expected, seconds: 0 });
  expect(saved.starts).toBe(20);

  const line = 'counterfactual fit.json --merge 2:1 --bootstrap 5';
  await Promise.all([1, 2].map((i) => blp(cwd, `${line} --study machine-${i} --shard ${i}/2 --threads 1`)));
  const [together, alone] = await Promise.all([
    blp(cwd, 'merge machine-2 machine-1 --csv intervals'),
    blp(cwd, `${line} --csv intervals`),
  ]);
  expect([together, alone.status]).toEqual([alone, 0]);
});

test.concurrent(
  'starts that do not converge fail the merge as they fail one machine, and do not fail their shard',
  async () => {
    const cwd = workplace('unconverged');
    edit(join(cwd, 'spec.json'), (text) => text.replace('{', '{"solverOptions": {"maxIterations": 1}, "starts": 2,'));
    const [shard, whole] = await Promise.all(
      ['--study s --shard 1/1', '--json'].map((flags) => blp(cwd, `estimate spec.json ${flags}`)),
    );
    const merged = await blp(cwd, 'merge s --json');
    expect([shard.status, shard.stdout, whole.status, merged.status]).toEqual([0, '', 1, 1]);
    expect(withoutTimings(merged.stdout)).toBe(withoutTimings(whole.stdout));
  },
);

test.concurrent('a missing shard is named, with the command that runs it', async () => {
  const cwd = workplace('missing');
  rmSync(join(cwd, 'estimate/task-000002.json'));
  const merged = await blp(cwd, 'merge estimate');
  expect(merged).toEqual(refusal('Shard 2 of 2 is missing or unfinished: 1 of 3 tasks'));
  expect(merged.stderr).toContain('missing && blp estimate spec.json --starts 3 --study estimate --shard 2/2\n');
});

test.concurrent('an estimate finds a moved spec by --spec, and refuses changed data', async () => {
  const cwd = workplace('moved');
  renameSync(join(cwd, 'spec.json'), join(cwd, 'moved.json'));
  expect(await blp(cwd, 'merge estimate')).toEqual(refusal('Name it with --spec'));
  edit(join(cwd, 'products.csv'), (text) => text.replace('m0,p0,1', 'm0,p0,2'));
  expect(await blp(cwd, 'merge estimate --spec moved.json')).toEqual(refusal('it differs in products.'));
});

test.concurrent('mistakes are refused before anything is written', async () => {
  const cwd = workplace('mistakes');
  const before = readdirSync(cwd, { recursive: true });
  const mistakes = {
    'estimate spec.json --starts 4 --shard 1/2': '--shard needs --study',
    'estimate spec.json --starts 4 --study s': 'Add --shard',
    'estimate spec.json --starts 4 --study s --shard 1/2 --out fit.json': 'Give --out to blp merge',
    'measure fit.json hhi --study s --shard 1/2': 'Only a bootstrap can be split',
    'merge measure --out fit.json': '--out does not apply to the shards of blp measure',
    'merge estimate --out estimate/study.json': 'is one of the inputs',
    'merge .': 'holds no study',
  };
  const runs = await Promise.all(Object.keys(mistakes).map((line) => blp(cwd, line)));
  expect(runs).toEqual(Object.values(mistakes).map(refusal));
  expect(readdirSync(cwd, { recursive: true })).toEqual(before);
});

// Never write these fixtures again: every later release must merge them as they are.
describe('shards of format 1', () => {
  test.concurrent.each(['measure', 'counterfactual'])(
    "give that release's bootstrap of a %s, without the fit",
    async (kind) => {
      const cwd = workplace(kind);
      const { stdout } = await blp(cwd, `merge ${kind} --json`);
      expect(JSON.parse(stdout)).toMatchObject(JSON.parse(readFileSync(join(cwd, `${kind}.json`), 'utf8')));
    },
  );

  test.concurrent('give an estimate in another release, which warns, and adds no task of its own', async () => {
    const cwd = workplace('older');
    const [path, kind] = [join(cwd, 'estimate/study.json'), { format: 'blp-mpec study', schema: z.any() }];
    const manifest = readSealed(path, kind, '');
    rmSync(path);
    writeSealed(path, kind, { ...manifest, version: '0.0.1' });
    const { stdout, stderr } = await blp(cwd, 'merge estimate --json');
    expect(stderr).toContain('warning: blp-mpec 0.0.1 ran the shards');
    expect(JSON.parse(stdout)).toMatchObject({
      converged: true,
      objective: expect.closeTo(0.118955769, 7),
      sigma: { 'x,x': expect.closeTo(0.96577987, 6) },
      optima: [{ count: 3 }],
    });
    rmSync(join(cwd, 'estimate/task-000002.json'));
    const again = await blp(cwd, 'estimate spec.json --starts 3 --study estimate --shard 2/2');
    expect(again).toEqual(refusal('was begun by blp-mpec 0.0.1'));
  });
});
