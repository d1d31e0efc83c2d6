import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { InputError } from '../../src/base/errors.js';
import { readSpec } from '../../src/io/read-spec.node.js';
import { readTable } from '../../src/io/read-table.node.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();
const clean = 'id,x\n007,1.5\né,-2e-3\n';

test.each([
  ['clean.csv', clean],
  ['bom.csv', `\ufeff${clean}`],
  ['utf16.csv', Buffer.from(`\ufeff${clean}`, 'utf16le')],
  ['line-ends.csv', 'id,x\r\n007,1.5\ré,-2e-3'],
  ['blank.csv', '\n id , x,\n007, 1.5,\n,,\né,-2e-3,\n\n'],
  ['r.csv', '"","id","x"\n"1","007","1.5"\n"2","é",-2e-3\n'],
  ['utf16-unmarked.csv', Buffer.from(clean, 'utf16le').swap16()],
  ['latin.csv', Buffer.from(clean, 'latin1')],
  ['decomposed.csv', clean.normalize('NFD')],
  ['tabs.tsv', clean.replaceAll(',', '\t')],
  ['r.tsv', '"id"\t"x"\n"1"\t"007"\t1.5\n"2"\t"é"\t-2e-3\n'],
  ['semicolons.csv', 'id;x\n007;1,500\né;-0,002\n'],
  ['sep.csv', 'sep=;\r\nid;x\r\n007;1,5\r\né;-2e-3\r\n'],
  ['quoted-commas.csv', 'id,x\n007,"1,5"\né,"-0,002"\n'],
  ['title.csv', `Cereal sales\n\n${clean}`],
  ['padded-title.csv', 'Cereal, 2020;;\n;;\nid;x;\n007;1,5;\né;-0,002;\n'],
  ['rows.json', '[{"id": "007", "x": 1.5}, {"id": "é", "x": -0.002}]'],
  ['columns.json', '\ufeff{"id": ["007", "é"], "x": [1.5, -0.002]}'],
])('%s is read', async (name, content) => {
  const table = await readTable(write(name, content));
  expect([table.columnNames, table.text('id'), [...table.numbers('x')]]).toEqual([
    ['id', 'x'],
    ['007', 'é'],
    [1.5, -0.002],
  ]);
});

test.each([
  ['empty.csv', '', 'is empty'],
  ['short.csv', 'a,b\n1,2\n3\n', 'data row 2 has 1 cell, but the header has 2'],
  ['comma.csv', 'a,b\n1,2,5\n', 'data row 1 has 3 cells'],
  ['twice.csv', 'a,a\n1,2\n', 'two columns are named "a"'],
  ['quote.csv', 'a,b\n1,2\n3,"4\n5,6\n', 'line 3: a quote is not closed'],
  ['titled.csv', 'Cereal\n\na,b\n"x\ny",2\n3\n', 'data row 2 (line 6) has 1 cell'],
  ['shifted.csv', 'a,b,\n1,2,\n1,2,5,\n', 'data row 2 has 4 cells'],
  ['mixed.csv', Buffer.concat([Buffer.from(clean), Buffer.from('é,1', 'latin1')]), 'mixes encodings'],
  ['cyrillic.csv', Buffer.from('id\n\xcc\xee\xf1\xea\xe2\xe0', 'latin1'), 'option "encoding"'],
  ['old.xls', Buffer.from('d0cf11e0', 'hex'), 'old .xls workbook'],
  ['broken.json', '{\n"a": [1 2]}', 'is not valid JSON'],
  ['arrays.json', '[[1, 2]]', 'a row must be an object'],
  ['long-id.json', '{"id": [9007199254740993]}', 'Put it in quotes'],
  ['twice.json', '{"a": [1],\n"a": [2]}', 'line 2: the key "a" is given twice'],
])('%s is refused', async (name, content, message) => {
  const error = await readTable(write(name, content)).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(name);
  expect(error.message).toContain(message);
});

test('records, quotes and characters may straddle chunks', async () => {
  const ids = Array.from({ length: 60_000 }, (_, row) => `é€ "${row}",\nx`);
  const table = await readTable(
    write('long.csv', `x,id\r\n${ids.map((id, row) => `${row}.25,"${id.replaceAll('"', '""')}" \r\n`).join('')}`),
  );
  expect(table.text('id').join('|') === ids.join('|')).toBe(true);
  expect(table.numbers('x').every((x, row) => x === row + 0.25)).toBe(true);
});

test('any text gives a table or an InputError', async () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab1.,,"\n\r; '), maxLength: 30 });
  const property = fc.asyncProperty(text, (content) =>
    readTable(write('any.csv', content)).then(
      (table) => table.columnNames.every((name) => table.text(name).length === table.rowCount),
      (error) => error instanceof InputError,
    ),
  );
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

test("a spec's tables are paths relative to it, or are written in it", async () => {
  write('data/p.csv', clean);
  const spec = await readSpec(
    write('specs/s.json', JSON.stringify({ products: '../data/p.csv', agents: [{ a: 1 }], linear: 'x' })),
  );
  expect([spec.products.rowCount, spec.agents.rowCount, spec.linear]).toEqual([2, 1, 'x']);
  await expect(readSpec(write('lost.json', '{"products": "none.csv", "linear": "x"}'))).rejects.toThrow(
    /none.csv: there is no such file/,
  );
});
