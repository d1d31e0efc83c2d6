// The kinds of value that several keys of a spec take.
import * as z from 'zod';
import { isRecord, type TableInput } from '../../data/table.js';

export const table = z.custom<TableInput>(
  (value) => typeof value === 'string' || Array.isArray(value) || isRecord(value),
  'must be a table, an array of rows or an object of columns; in a spec file, a path.',
);
export const formula = z.string('must be a formula, such as "1 + prices".');
export const columnName = z.string('must be the name of a column.');
export const columnNames = z.array(columnName, 'must be a list of columns, such as ["name"].');
export const flag = z.boolean('must be true or false.');
