import { copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { ownerOf, tasksOf } from '../../dist/base/shard.js';
import { parseShard } from '../../dist/cli/shard-flags.js';
import { collectStudy, openStudy } from '../../dist/io/study-folder.node.js';
import { scratchFiles } from '../support/scratch.js';
import { run } from './support.js';

const scratch = dirname(scratchFiles()('empty', ''));
const plan = { kind: 'test', tasks: 3, settings: { seed: 1, data: 'a' } };
let folders = 0;
const fresh = () => join(scratch, `study-${folders++}`, 'deep');
const piece = (folder, number) => join(folder, `task-00000${number}.json`);

function finished(changes = {}) {
  const folder = fresh();
  const study = openStudy(folder, { ...plan, ...changes });
  for (const task of study.pending) study.save(task, { task, value: 0.125 });
  return folder;
}

test('the shards own every task once', () => {
  const property = fc.property(fc.integer({ min: 1, max: 50 }), fc.integer({ min: 1, max: 60 }), (tasks, count) => {
    const owned = Array.from({ length: count + 1 }, (_, index) => tasksOf({ index, count }, tasks));
    expect(owned.flat().sort((a, b) => a - b)).toEqual([...Array(tasks).keys()]);
    owned.forEach((own, index) => own.forEach((task) => expect(ownerOf(task, count)).toBe(index)));
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});

test('a shard is i/n, counted from 1', () => {
  expect(['3/8', '1/1', 'none/4'].map(parseShard)).toEqual([
    { index: 3, count: 8 },
    { index: 1, count: 1 },
    { index: 0, count: 4 },
  ]);
  for (const text of ['0/4', '5/4', '/4', '1/0', '1', '1.5/4', '-1/4', '1/10001', 'none/0'])
    expect(() => parseShard(text)).toThrow('from 1 to n');
});

test('a killed run resumes with its numbers exact, and ignores a half-written temporary', () => {
  const folder = fresh();
  const result = { odd: [NaN, -0, -Infinity, 0.1 + 0.2, 5e-324], typed: Float64Array.of(NaN, -0, Infinity, 1 / 3) };
  openStudy(folder, plan).save(1, result);
  writeFileSync(join(folder, '.blp-0123.tmp'), '{"format":"blp-mpec study piece","form');
  const again = openStudy(folder, { ...plan, settings: { data: 'a', unset: undefined, seed: 1 } });
  expect([again.finished, again.pending, collectStudy([folder]).missing]).toEqual([[1], [0, 2], [0, 2]]);
  expect(again.read(1)).toEqual(result);
});

test('of many processes that begin one folder at once, those of one study all succeed and the others are refused', async () => {
  const folder = fresh();
  const code = `import { openStudy } from ${JSON.stringify(pathToFileURL(resolve('dist/io/study-folder.node.js')))};
    const [folder, index, seed, when] = process.argv.slice(1);
    await new Promise((go) => setTimeout(go, when - Date.now()));
    const study = openStudy(folder, { kind: 'test', tasks: 30, settings: { seed }, shard: { index: +index, count: 3 } });
    for (const task of study.pending) study.save(task, seed);`;
  const when = Date.now() + 700;
  const shards = ['a', 'b'].flatMap((seed) => [1, 2, 3].map((index) => [index, seed]));
  const runs = await Promise.all(
    shards.map((shard) =>
      run(process.execPath, ['--input-type=module', '-e', code, folder, ...shard, when].map(String), {}),
    ),
  );
  const study = collectStudy([folder]);
  expect(runs.map(({ status }) => status === 0)).toEqual(shards.map(([, seed]) => seed === study.settings.seed));
  expect(runs.filter(({ stderr }) => stderr.includes('another study, which differs in seed'))).toHaveLength(3);
  expect(Array.from({ length: 30 }, (_, task) => study.read(task))).toEqual(Array(30).fill(study.settings.seed));
  expect(readdirSync(folder)).toHaveLength(31);
});

test.each([
  [{ settings: { seed: 2, data: 'a' } }, 'seed'],
  [{ settings: { seed: 1, data: 'b' } }, 'data'],
  [{ settings: { seed: 1, data: 'a', more: true } }, 'more'],
  [{ shard: { index: 1, count: 2 } }, 'the number of shards'],
  [{ tasks: 4 }, 'the number of tasks'],
  [{ kind: 'other' }, 'its kind'],
])('a study with %j is another', (change, named) => {
  const [folder, other] = [finished(), finished(change)];
  expect(() => openStudy(folder, { ...plan, ...change })).toThrow(
    `${folder} holds another study, which differs in ${named}`,
  );
  expect(() => collectStudy([folder, other])).toThrow(
    `${other} holds another study than ${folder}: it differs in ${named}`,
  );
  copyFileSync(piece(other, 1), piece(folder, 1));
  expect(() => collectStudy([folder]).read(0)).toThrow(`${piece(folder, 1)} belongs to another study`);
});

test.each([
  [(text) => text.slice(0, -20), 'not complete JSON'],
  [() => '', 'not complete JSON'],
  [(text) => text.replace('0.125', '0.126'), 'does not match its checksum'],
  [() => '{"mine": true}', 'has no label'],
  [(text) => text.replace('"formatVersion":1', '"formatVersion":2'), 'Upgrade blp-mpec'],
])('a piece that has changed is refused by name, and kept: %#', (change, message) => {
  const folder = finished();
  const text = change(readFileSync(piece(folder, 2), 'utf8'));
  writeFileSync(piece(folder, 2), text);
  for (const use of [() => openStudy(folder, plan), () => collectStudy([folder]).read(1)]) {
    expect(use).toThrow(piece(folder, 2));
    expect(use).toThrow(message);
  }
  expect(readFileSync(piece(folder, 2), 'utf8')).toBe(text);
});

test('a renamed piece is refused, but one that an editor laid out anew is read', () => {
  const folder = finished();
  const laidOut = JSON.stringify(JSON.parse(readFileSync(piece(folder, 1), 'utf8')), null, 2).replaceAll('\n', '\r\n');
  writeFileSync(piece(folder, 1), `\uFEFF${laidOut}`);
  renameSync(piece(folder, 2), piece(folder, 3));
  expect(collectStudy([folder]).read(0)).toEqual({ task: 0, value: 0.125 });
  expect(() => collectStudy([folder]).read(2)).toThrow('holds task 2: it was renamed');
});

test.each([
  ['notes.txt', 'holds other files ("notes.txt")'],
  ['study.json', 'is damaged, or not ours'],
])("a folder with the user's %s is left alone", (name, message) => {
  const folder = fresh();
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, name), '{}');
  expect(() => openStudy(folder, plan)).toThrow(message);
  expect(() => openStudy(join(folder, name), plan)).toThrow('it is a file');
  expect([readdirSync(folder), readFileSync(join(folder, name), 'utf8')]).toEqual([[name], '{}']);
});
