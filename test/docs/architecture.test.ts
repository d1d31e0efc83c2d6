import { expect, test } from '@jest/globals';
import { codeBlocks, runExample } from '../support/docs.js';

test('the worked term has exact derivatives, and both programs reach one optimum', () => {
  const { stdout, stderr } = runExample(codeBlocks('docs/architecture.md', 'js')[0]);
  expect([stderr, stdout]).toEqual(['', codeBlocks('docs/architecture.md', 'text').at(-1)]);
  expect(stdout).toMatch(/^\d+ true optimal (\S+)\n\d+ true optimal \1\n$/);
});
