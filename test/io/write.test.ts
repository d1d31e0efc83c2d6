import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { readTable } from '../../src/io/read-table.node.js';
import { writeTable } from '../../src/io/write-table.node.js';
import { scratchFiles } from '../support/scratch.js';

const write = scratchFiles();

test('a table of many chunks reads back to the last bit', async () => {
  const doubles = fc.sample(fc.double({ noNaN: true, noDefaultInfinity: true }), { numRuns: 8000, seed: 1 });
  const columns = { id: Float64Array.from(doubles.keys()), 'a, "b"': Float64Array.from(doubles, (x) => x + 0) };
  const path = write('table.csv', 'old');
  await writeTable(path, columns);
  const table = await readTable(path);
  expect(Object.fromEntries(table.columnNames.map((name) => [name, table.numbers(name)]))).toEqual(columns);
});

test('a path that cannot be written is bad input', async () => {
  await expect(writeTable(join(write('file', ''), 'table.csv'), { a: [1] })).rejects.toThrow(/Cannot write .*table/);
});
