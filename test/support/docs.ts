import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

/** The code blocks of a page in one language, in order. */
export function codeBlocks(page, language) {
  const pieces = readFileSync(page, 'utf8').split(`\`\`\`${language}\n`);
  return pieces.slice(1).map((piece) => piece.split('```')[0]);
}

/** Runs a program in a folder, with its imports of this package led through the `exports` of package.json. */
export function runExample(code, cwd = '.') {
  const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
  const input = code.replace(/from 'blp-mpec(.*?)'/g, (_, entry) => {
    return `from ${JSON.stringify(pathToFileURL(resolve(exports[`.${entry}`].default)))}`;
  });
  return spawnSync(process.execPath, ['--input-type=module'], { input, cwd, encoding: 'utf8' });
}
