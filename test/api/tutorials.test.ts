import { expect, test } from '@jest/globals';
import { codeBlocks, runExample } from '../support/docs.js';
import { describeWithReference, referencePath } from '../support/reference.js';

describeWithReference('the tutorials', () => {
  test.each(['docs/cereal.md', 'docs/automobiles.md'])(
    '%s prints what it shows',
    (page) => {
      const { stdout, stderr } = runExample(codeBlocks(page, 'js')[0], referencePath('data'));
      expect([stderr, stdout]).toEqual(['', codeBlocks(page, 'text')[0]]);
    },
    120_000,
  );
});
