import { chmodSync, lstatSync, readdirSync, readFileSync, renameSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { partsOf, toFit } from '../../dist/api/fit.js';
import { estimate, InputError, loadFit, readTable, saveFit } from '../../dist/index.js';
import { restoreSpecial, toExactJson } from '../../dist/io/exact-json.js';
import { withOrigin } from '../../dist/io/origin.node.js';
import { codeBlocks, runExample } from '../support/docs.js';
import { scratchFiles } from '../support/scratch.js';
import { smallModel, toCsv } from '../support/small-model.js';

const write = scratchFiles();
const model = { ...smallModel(), threads: 1 };
const csv = toCsv(model.products);

/** A fit on products from a file and agents from rows, saved in a folder of its own. */
async function saved(name, change = {}) {
  const data = write(`${name}/data/products.csv`, csv);
  const fit = await estimate({ ...model, products: await readTable(data), ...change });
  const path = join(dirname(dirname(data)), 'fit.json');
  await saveFit(fit, path);
  return { fit, path, data };
}

async function expectRefusal(promise, pattern) {
  await expect(promise).rejects.toBeInstanceOf(InputError);
  await expect(promise).rejects.toThrow(pattern);
}

test('a fit moves with its data, and comes back with the same result and problem', async () => {
  const bounds = { beta: { prices: [-Infinity, null] } };
  const { fit, path } = await saved('whole', { bounds, onIteration: () => true });
  const file = JSON.parse(readFileSync(path, 'utf8'));
  expect(file).toMatchObject({ ...JSON.parse(JSON.stringify(fit)), format: 'blp-mpec fit' });
  expect(file.tables.products.path).toBe('data/products.csv');
  renameSync(dirname(path), `${dirname(path)}-moved`);
  const loaded = await loadFit(join(`${dirname(path)}-moved`, 'fit.json'));
  expect(partsOf(loaded).result).toEqual(partsOf(fit).result);
  expect(loaded.summary()).toBe(fit.summary());
  const { model: again } = partsOf(loaded);
  expect(again.spec.bounds).toEqual(bounds);
  expect(again.problem).toEqual(partsOf(fit).model.problem);
  expect(again.problem).toBe(again.problem);
});

test('a changed table is embedded, with its spellings and any label', async () => {
  const table = await readTable(write('embedded/products.csv', csv));
  const ids = model.products.map((_, row) => ['007', '7', '7.0', 'é', ''][row % 5]);
  const products = table.withColumn('code', ids).withColumn('__proto__', table.numbers('x'));
  const fit = await estimate({ ...model, products, linear: '1 + __proto__ + prices' });
  const path = write('embedded/fit.json', '');
  await saveFit(fit, path);
  write('embedded/products.csv', 'gone');
  const loaded = await loadFit(path);
  expect(partsOf(loaded).model.spec.products.text('code')).toEqual(ids);
  expect(Object.keys(loaded.beta)).toContain('__proto__');
  expect(loaded.export('csv')).toBe(fit.export('csv'));
});

test("a file's reading options are kept, and an unused column in doubt can be embedded", async () => {
  const data = write('options/products.csv', toCsv(model.products.map((row) => ({ ...row, size: '"1,250"' }))));
  const path = write('options/fit.json', '');
  const reloaded = async (products) => {
    await saveFit(await estimate({ ...model, products, steps: 0 }), path);
    return partsOf(await loadFit(path)).model.spec.products;
  };
  expect((await reloaded(await readTable(data, { decimal: '.' }))).numbers('size')[0]).toBe(1250);
  const table = await readTable(data);
  const embedded = await reloaded(table.withColumn('copy', table.numbers('x')));
  expect(embedded.text('size')[0]).toBe('1,250');
  expect(() => embedded.numbers('size')).toThrow(/ambiguous/);
});

test("later edits to the caller's spec do not reach a fit", async () => {
  const x = Float64Array.from(model.products, (row) => row.x);
  const columns = Object.keys(model.products[0]).map((name) => [name, model.products.map((row) => row[name])]);
  const spec = { ...model, products: { ...Object.fromEntries(columns), x }, sigma: { 'x,x': 0.5 } };
  const fit = await estimate(spec);
  spec.sigma['x,x'] = 9;
  expect(partsOf(fit).model.spec.sigma).toEqual({ 'x,x': 0.5 });
  x[3] *= -1;
  await expectRefusal(saveFit(fit, write('edited.json', '')), /Column "x" of products has changed/);
});

test('new fields of the result pass through, and functions are refused by name', async () => {
  const { fit, path } = await saved('fields');
  const { result, model: fitted } = partsOf(fit);
  const more = { rho: NaN, omega: Float64Array.of(1, NaN, -Infinity), weights: [[Infinity, null, -0]] };
  await saveFit(toFit({ ...result, ...more }, fitted), path);
  expect(partsOf(await loadFit(path)).result).toEqual({ ...result, ...more });
  const spec = { ...fitted.spec, microMoments: [{ compute: () => 1 }] };
  await expectRefusal(saveFit(toFit(result, { spec }), path), /"spec.microMoments.0.compute" is a function/);
  await expectRefusal(saveFit({ ...fit }, path), /not a fit/);
});

test('any numbers under any labels survive JSON', () => {
  const value = fc.oneof(fc.double(), fc.constant(null), fc.float64Array(), fc.array(fc.double()));
  const entries = fc.array(fc.tuple(fc.oneof(fc.string(), fc.constant('__proto__')), value));
  const survives = (pairs) => {
    const original = Object.fromEntries(pairs);
    const { json, specials } = JSON.parse(JSON.stringify(toExactJson(original)));
    for (const special of specials) expect(restoreSpecial(json, special)).toBe(true);
    expect(Object.entries(json)).toEqual(Object.entries(original));
  };
  fc.assert(fc.property(entries, survives), { seed: 1 });
});

test('changed and missing data are refused, even if changed before saving', async () => {
  const { fit, path, data } = await saved('changed');
  for (const text of [csv.replace('p0', 'p9'), '']) {
    write('changed/data/products.csv', text);
    await saveFit(fit, path);
    await expectRefusal(loadFit(path), /products.csv has changed since/);
  }
  rmSync(data);
  await expectRefusal(loadFit(path), /needs its products at .*no such file/);
});

test('a file that changes while it is read is refused', async () => {
  const path = write('moving.csv', csv);
  const read = () => readTable(path).finally(() => write('moving.csv', `${csv}\n`));
  await expectRefusal(withOrigin(path, read), /changed while it was being read/);
});

test('each kind of bad file has its own error', async () => {
  const { fit, path } = await saved('bad');
  const text = readFileSync(path, 'utf8');
  const edited = (change) => JSON.stringify({ ...JSON.parse(text), ...change });
  for (const [content, pattern] of [
    ...[0, 9, 500, text.length - 2].map((length) => [text.slice(0, length), /truncated/]),
    [csv, /not a saved fit: it is not valid JSON/],
    ['[1]', /not a saved fit: it has no label/],
    [JSON.stringify(fit), /as --json prints/],
    [edited({ formatVersion: 2, tables: 0 }), /version 2, which is newer/],
    [edited({ beta: undefined }), /damaged: "beta"/],
    [edited({ xi: [1] }), /damaged: "xi"/],
    [edited({ specials: [{ at: ['__proto__', 'toString'], is: 'NaN' }] }), /damaged/],
    [text.replace('"values":"', '"values":"AAAA'), /agents are not whole/],
  ]) {
    await expectRefusal(loadFit(write('bad/other.json', content)), pattern);
  }
});

test('saving replaces the file in one step, keeps its mode and links, and spares the data', async () => {
  const { fit, path, data } = await saved('replace');
  chmodSync(path, 0o660);
  const before = statSync(path);
  const link = join(dirname(data), 'link.json');
  symlinkSync(path, link);
  await saveFit(fit, link);
  expect(statSync(path).mode).toBe(before.mode);
  expect(statSync(path).ino).not.toBe(before.ino);
  expect(lstatSync(link).isSymbolicLink()).toBe(true);
  expect((await loadFit(link)).objective).toBe(fit.objective);
  expect(readdirSync(dirname(path)).sort()).toEqual(['data', 'fit.json']);
  await expectRefusal(saveFit(fit, data), /one of the inputs/);
});

test('the version 1 file still loads, and its model still gives its objective', async () => {
  const fit = await loadFit('test/fixtures/fit-v1/fit.json');
  const { spec } = partsOf(fit).model;
  expect([fit.converged, fit.xi.length]).toEqual([true, 72]);
  expect(spec.bounds.beta.prices).toEqual([-Infinity, 0]);
  expect(spec.agents.text('tag').slice(0, 3)).toEqual(['007', '7', 'é']);
  expect(fit.summary()).toMatch(/converged/);
  const again = await estimate({ ...spec, sigma: fit.sigma, bounds: undefined, steps: 0, threads: 1 });
  expect(again.objective / fit.objective).toBeCloseTo(1, 6);
});

test("the manual's program runs", () => {
  const folder = dirname(write('manual/spec.json', JSON.stringify(model)));
  const { stdout, stderr } = runExample(codeBlocks('docs/saved-fits.md', 'js')[0], folder);
  expect(stderr).toBe('');
  expect(stdout).toMatch(/converged/);
  expect(readFileSync(join(folder, 'estimates.tex'), 'utf8')).toContain('\\begin{tabular}');
});
