import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect } from '@jest/globals';

export const referenceDirectory = resolve(process.env.BLP_REFERENCE_DIR ?? '../shared');

/** A suite that needs the public data sets. test/support/announce.js says why it is skipped, or fails the run in CI. */
export const describeWithReference = existsSync(resolve(referenceDirectory, 'reference')) ? describe : describe.skip;

export const referencePath = (...parts) => resolve(referenceDirectory, ...parts);

export const referenceCase = (name) => JSON.parse(readFileSync(referencePath('reference', `${name}.json`), 'utf8'));

/** Every number in `expected`, at any depth, is matched within relative × max(|expected|, 0.01). */
export function expectClose(actual, expected, relative) {
  const misses = [];
  const compare = (got, want, path) => {
    if (typeof want !== 'number') {
      for (const key of Object.keys(want)) compare(got?.[key], want[key], `${path}/${key}`);
    } else if (!(Math.abs(got - want) <= relative * Math.max(Math.abs(want), 0.01))) {
      misses.push(`${path}: ${got}, expected ${want}`);
    }
  };
  compare(actual, expected, '');
  expect(misses.slice(0, 10)).toEqual([]);
}
