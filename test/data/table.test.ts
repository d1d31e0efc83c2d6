import { expect, test } from '@jest/globals';
import { MAX_FRACTIONAL_IDS } from '../../src/data/column.js';
import { Frame } from '../../src/data/frame.js';
import { toTable } from '../../src/data/table.js';

test('rows, columns and typed arrays give the same table', () => {
  const forms = [
    [
      { id: 'a', x: 1 },
      { x: 2, id: 'b' },
    ],
    { id: ['a', 'b'], x: ['1', ' 2.0 '] },
    { id: ['a', 'b'], x: Int8Array.of(1, 2) },
  ];
  for (const table of forms.map((form) => toTable(form, 't'))) {
    expect([table.rowCount, table.text('id'), [...table.numbers('x')]]).toEqual([2, ['a', 'b'], [1, 2]]);
  }
});

test('ids are never merged by parsing', () => {
  const ids = ['007', '7', '7.0', '1971.1', '1971.10', '1e3', '1000', '9007199254740993', '9007199254740992'];
  expect(new Frame(toTable({ ids }, 't')).labels('ids').levels).toEqual(ids);
});

test('a column is added or replaced without changing the first table', () => {
  const table = toTable({ x: [1, 2] }, 't');
  const x = table.numbers('x').fill(5);
  const changed = table.withColumn('x', x).withColumn('y', ['a', 'b']);
  x.fill(6);
  expect([...table.numbers('x'), ...changed.numbers('x')]).toEqual([1, 2, 5, 5]);
  expect(changed.columnNames).toEqual(['x', 'y']);
  expect(() => changed.numbers('y')).toThrow('t, data row 1, column "y": "a" is not a number');
  expect(() => table.withColumn('y', [1])).toThrow('has 1 value, but the table has 2 rows');
});

test.each(['', 'NA', '.', '#N/A', null, undefined, NaN])('%p is a missing value', (cell) => {
  const frame = new Frame(toTable({ x: [1, cell] }, 't'));
  expect(() => frame.numbers('x')).toThrow(/data row 2, column "x": .*missing/);
  expect(() => frame.labels('x')).toThrow(/data row 2, column "x": .*missing/);
});

test.each(['0x10', '1,5', '5%', '1e999', Infinity, [3]])('%p is not read as a number', (cell) => {
  expect(() => new Frame(toTable({ x: [1, cell] }, 't')).numbers('x')).toThrow(/data row 2.*not a finite number/);
});

test('a long column of measurements keeps its numbers and its stray text', () => {
  const cells = Array.from({ length: 3 * MAX_FRACTIONAL_IDS }, (_, row) => String(row + 0.5));
  const table = toTable({ x: cells, early: cells.with(1, 'oops'), late: cells.with(-1, 'oops') }, 't');
  expect([...table.numbers('x')]).toEqual(cells.map(Number));
  expect(() => table.numbers('early')).toThrow('data row 2, column "early": "oops"');
  expect(() => table.numbers('late')).toThrow(`data row ${cells.length}, column "late": "oops"`);
  expect(() => new Frame(table).labels('x')).toThrow('cannot serve as ids');
});
