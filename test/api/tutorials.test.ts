import { expect, test } from '@jest/globals';
import { codeBlocks, runExample } from '../support/docs.js';
import { describeWithReference, referencePath } from '../support/reference.js';

const page = 'docs/tutorials.md';

describeWithReference('the tutorials', () => {
  test.each([
    ['cereal', 0],
    ['automobiles', 1],
  ])(
    '%s prints what it shows',
    (_, index) => {
      const { stdout, stderr } = runExample(codeBlocks(page, 'js')[index], referencePath('data'));
      expect([stderr, stdout]).toEqual(['', codeBlocks(page, 'text')[index]]);
    },
    120_000,
  );
});
