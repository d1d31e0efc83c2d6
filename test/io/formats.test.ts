import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { strToU8, unzipSync, zipSync } from 'fflate';
import { InputError } from '../../src/base/errors.js';
import { estimate, readSpec } from '../../src/index.js';
import { parseSpec, parseTable } from '../../src/io/parse.js';
import { sourceOf } from '../../src/io/source.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const file = (name, content) => sourceOf(name, Buffer.from(content));
const read = (content, options?) => parseTable(file('t', content), options);
const texts = (table) => Object.fromEntries(table.columnNames.map((name) => [name, table.text(name)]));
// Written by XlsxWriter and by pyarrow, the latter in two row groups and with a different compression for each column.
const workbook = readFileSync(new URL('fixtures/sheets.xlsx', import.meta.url));
const parquet = readFileSync(new URL('fixtures/types.parquet', import.meta.url));
const withSheet = (xml) => zipSync({ ...unzipSync(workbook), 'xl/worksheets/sheet1.xml': strToU8(xml) });

test.each([
  ['a;x\n1;1,234\n', undefined, '"1,234" is ambiguous: it may mean 1.234 or 1234'],
  ['a;x\n1;1.234\n', undefined, 'data row 1, column "x": "1.234" is ambiguous'],
  ['a;x\n0,5;1.234\n', undefined, '"1.234" is ambiguous'],
  ['a,x\n0.5,"1,234"\n', undefined, '"1,234" is ambiguous'],
  ['a;x\n1;1,234\n', ',', 1.234],
  ['a;x\n1;1.234\n', ',', 1234],
  ['a,x\n1,"1,234"\n', '.', 1234],
  ['a;x\n0,5;1,234\n', undefined, 1.234],
  ['a;x\n0.5;1.234\n', undefined, 1.234],
  ['a;x\n1;1.234,5\n', undefined, 1234.5],
  ['a,x\n1,1.234\n', undefined, 1.234],
  ['a,x\n0.5,"1,5"\n', undefined, 'is not a number'],
  ['a,x\n1,0x1F\n', undefined, 'is not a number'],
])('%j with decimal %s gives %s', async (content, decimal, expected) => {
  const table = await read(content, { decimal });
  if (typeof expected === 'number') expect(table.numbers('x')[0]).toBe(expected);
  else expect(() => table.numbers('x')).toThrow(expected);
});

test('long columns keep their decimal commas, and ids their spelling', async () => {
  const rows = Array.from({ length: 12_000 }, (_, row) => `${row};${row},25\n`);
  const table = await read(`id;x\n${rows.join('')}007;1,234\n`);
  expect([...table.numbers('x').slice(-2)]).toEqual([11_999.25, 1.234]);
  expect(table.text('id').filter((id) => Number(id) === 7)).toEqual(['7', '007']);
});

test('a legacy encoding is Windows-1252 unless one is named', async () => {
  const bytes = Buffer.from('id\n\x80 \xe8\n', 'latin1');
  expect((await read(bytes)).text('id')).toEqual(['€ è']);
  expect((await read(bytes, { encoding: 'windows-1250' })).text('id')).toEqual(['€ č']);
});

test('a sheet gives its cells as a CSV file would spell them', async () => {
  const table = await read(workbook, { sheet: 'products' });
  expect(texts(table)).toMatchObject({
    id: ['007', '7'],
    padded: ['003', '005'],
    day: ['2024-01-03', '2024-01-05'],
    x: ['1.5', '-0.002'],
  });
  expect(() => table.numbers('broken')).toThrow('data row 1 (sheet row 4), column "broken": "#DIV/0!"');
  expect(() => table.numbers('stale')).toThrow('formula with no result');
  expect(texts(await read(withSheet('<worksheet/>')))).toEqual({ name: ['é & <b>'] });
});

test('Parquet types keep their values', async () => {
  const table = await read(parquet);
  expect(texts(table)).toEqual({
    id: ['007', '7', 'é'],
    long: ['1', '9007199254740992', '9007199254740993'],
    year: ['1971', '', '1972'],
    x: ['1.5', '', '-0.002'],
    day: ['2024-01-01', '2024-01-02', '2024-01-03'],
    cents: ['1.1', '0.07', '-3'],
    flag: ['1', '0', '1'],
    list: ['["1"]', '[]', ''],
  });
});

test.each([
  ['several sheets: "Products", "Agents"', workbook, {}],
  ['Did you mean "Agents"?', workbook, { sheet: 'agent' }],
  ['no option "decimal" for the xlsx file', workbook, { decimal: ',' }],
  ['cut short', workbook.subarray(0, 3000), {}],
  ['cut short', withSheet('<worksheet><sheetData><row><c><v>1'), {}],
  ['unpacks to 11000000 bytes', withSheet(' '.repeat(11e6)), {}],
  ['cut short', parquet.subarray(0, 900), {}],
])('a binary file is refused: %s', async (message, bytes, options) => {
  await expect(read(bytes, options)).rejects.toThrow(message);
});

test('YAML keeps padded ids, and refuses a repeated key by line', async () => {
  expect(await parseSpec(file('s.yml', 'id: [007, 7, 1e-8]'))).toEqual({ id: ['007', 7, 1e-8] });
  await expect(parseSpec(file('s.yml', 'a: 1\na: 2'))).rejects.toThrow(/unique at line 2/);
});

test('a YAML spec over a messy file gives the estimates of the clean one', async () => {
  const rows = Array.from({ length: 12 }, (_, i) => [i % 3, (i + 1) / 100, 2 + Math.sin(i), Math.cos(i), i ** 2]);
  const names = ['market_ids', 'shares', 'prices', 'demand_instruments0', 'demand_instruments1'];
  const products = Object.fromEntries(names.map((name, k) => [name, rows.map((row) => row[k])]));
  const header = 'Sales\n\nMarket IDs; Shares ;PRICES;Demand Instruments 1;Demand_Instruments7\n';
  write('messy.csv', header + rows.map((row) => row.join(';').replaceAll('.', ',')).join('\r\n'));
  const spec = await readSpec(write('s.yaml', 'products: { path: messy.csv, decimal: "," }\nlinear: 1 + prices\n'));
  const [messy, clean] = [await estimate(spec), await estimate({ products, linear: '1 + prices' })];
  expect([messy.beta, messy.objective]).toEqual([clean.beta, clean.objective]);
});

test('names that differ only in case clash only when neither is meant exactly', async () => {
  const table = await read('Price,PRICE\n1,2\n');
  expect(table.text('PRICE')).toEqual(['2']);
  expect(() => table.text('price')).toThrow('could be any of the columns "Price", "PRICE"');
});

test('any dialect gives back the table that was written', async () => {
  const row = fc.tuple(
    fc.stringMatching(/^[a-zé0][a-z0-9,;" ]{0,5}[a-z7]$/),
    fc.double({ noNaN: true, noDefaultInfinity: true }),
  );
  const dialect = fc.record({
    separator: fc.constantFrom(',', ';', '\t'),
    mark: fc.constantFrom('.', ','),
    end: fc.constantFrom('\n', '\r\n', '\r', '\n\n'),
    title: fc.constantFrom([], ['Sales']),
    encoding: fc.constantFrom('utf8', 'utf16le', 'latin1'),
  });
  const property = fc.asyncProperty(
    fc.array(row),
    dialect,
    async (random, { separator, mark, end, title, encoding }) => {
      const rows = [['a', 0.5], ...random.map(([id, x]) => [id, x + 0])];
      const lines = rows.map(([id, x]) => `"${id.replaceAll('"', '""')}"${separator}"${String(x).replace('.', mark)}"`);
      const table = await read(Buffer.from([...title, `id${separator}x`, ...lines].join(end), encoding));
      expect(table.text('id').map((id, k) => [id, table.numbers('x')[k]])).toEqual(rows);
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 300 });
});

test('any bytes, and any damage to a workbook, give a table or an InputError', async () => {
  const damaged = fc
    .tuple(fc.nat(workbook.length - 1), fc.nat(255))
    .map(([at, byte]) => Uint8Array.from(workbook).fill(byte, at, at + 1));
  const property = fc.asyncProperty(fc.oneof(fc.uint8Array(), damaged), (bytes) =>
    read(bytes, bytes.length > 1000 ? { sheet: 'Products' } : {}).then(
      (table) => table.columnNames.every((name) => table.text(name).length === table.rowCount),
      (error) => error instanceof InputError,
    ),
  );
  await fc.assert(property, { seed: 5, numRuns: 400 });
});
