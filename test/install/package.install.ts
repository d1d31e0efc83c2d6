// Run by `npm run test:install`: these take minutes, and need the npm registry.
import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { pathToFileURL } from 'node:url';
import { afterEach, beforeAll, describe, expect, jest, test } from '@jest/globals';
import * as machine from './machine.js';

const { attempt, blp, expectEstimate, folder, freshClone, projectWith, succeed, withToolchain, withoutToolchain } =
  machine;
const hasIpopt = existsSync('dist/ipopt/ipopt.wasm');
const testWithIpopt = hasIpopt ? test : test.skip;
const gitUrl = (name) => `git+${pathToFileURL(freshClone(name))}`;

jest.setTimeout(1_200_000);
afterEach(() => expect(machine.aptCalls()).toBe(''));

describe('the packed tarball', () => {
  const stale = ['dist/stale.js', ...(hasIpopt ? ['dist/ipopt/stale.wasm'] : [])];
  let tarball, project, installed;

  beforeAll(() => {
    const destination = folder('packed');
    for (const file of stale) writeFileSync(file, '');
    succeed('.', ['npm', 'pack', '--pack-destination', destination]);
    for (const file of stale) rmSync(file, { force: true });
    tarball = join(destination, readdirSync(destination)[0]);
    project = projectWith('from-tarball', tarball);
    installed = (file) => join(project, 'node_modules', 'blp-mpec', file);
  });

  testWithIpopt("estimates on Ipopt with no toolchain, and carries Ipopt's licence and source note", () => {
    expectEstimate(project, 'ipopt');
    expect(readFileSync(installed('dist/ipopt/LICENSE'), 'utf8')).toMatch('Eclipse Public License');
    expect(readFileSync(installed('dist/ipopt/SOURCE.txt'), 'utf8')).toMatch('coinor-ipopt');
  });

  test('holds no stale file', () => {
    expect(stale.map(installed).filter(existsSync)).toEqual([]);
  });

  test('draws spy plots', () => {
    succeed(project, blp('sparsity', machine.spec, '--out', 'dump'));
    expect(readFileSync(join(project, 'dump', 'kkt.png'), 'latin1').slice(1, 4)).toBe('PNG');
  });

  test.each([
    ['blp-mpec', 'estimate'],
    ['blp-mpec/nlp', 'solve'],
  ])('%s loads, and has types for a strict NodeNext project', (entry, exported) => {
    const source = `import * as entry from '${entry}';
      // @ts-expect-error A module without types would allow this.
      entry.absent;
      export const names: string[] = Object.keys(entry);`;
    writeFileSync(join(project, 'user.ts'), source);
    const compilerOptions = { strict: true, module: 'NodeNext', target: 'ES2022', lib: ['ES2022'], types: [] };
    writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions, files: ['user.ts'] }));
    succeed(project, ['node', resolve('node_modules/typescript/bin/tsc')]);
    const printed = succeed(project, ['node', '-e', "import('./user.js').then((user) => console.log(user.names))"]);
    expect(printed).toMatch(exported);
  });

  test('is clean under publint', () => {
    const output = stripVTControlCharacters(succeed('.', ['npx', '--no', '--', 'publint', 'run', tarball, '--strict']));
    expect(output).toMatch('All good');
  });
});

describe('an install from a git URL', () => {
  test('estimates on the built-in solver where Emscripten is absent', () => {
    const project = projectWith('from-git', gitUrl('plain'));
    expectEstimate(project, 'builtin');
    expect(attempt(project, blp('estimate', machine.spec, '--solver', 'ipopt')).status).toBe(2);
  });

  testWithIpopt('compiles Ipopt from IPOPT_SOURCE where the toolchain is present', () => {
    const IPOPT_SOURCE = resolve(process.env.IPOPT_SOURCE ?? 'build/ipopt/coinor-ipopt_3.11.9.orig.tar.gz');
    expectEstimate(projectWith('from-git-compiled', gitUrl('compiled'), { ...withToolchain, IPOPT_SOURCE }), 'ipopt');
  });
});

/** Options that run a command as someone other than root, who owns the clone. */
function asOrdinaryUser(clone) {
  if (process.getuid!() !== 0) return {};
  succeed(clone, ['chown', '-R', '65534:65534', '.']);
  return { uid: 65534, gid: 65534 };
}

describe('a fresh clone', () => {
  test('has a working `npx blp` after `npm start`, even where Ipopt cannot be built', () => {
    const clone = freshClone('started');
    // Root would try to install the toolchain, so here it has one, and lacks the source.
    const base = process.getuid!() === 0 && hasIpopt ? withToolchain : withoutToolchain;
    expect(succeed(clone, ['npm', 'start'], { ...base, CI: '', IPOPT_SOURCE: 'absent' })).toMatch(/Status +converged/);
    expectEstimate(clone, 'builtin');
  });

  test('tells an ordinary user how to get the toolchain', () => {
    const clone = freshClone('ordinary');
    const { status, stderr } = attempt(clone, ['node', 'scripts/build-ipopt.js'], asOrdinaryUser(clone));
    expect(stderr).toMatch(/sudo apt-get install .*emscripten/);
    expect(status).toBe(1);
  });

  testWithIpopt.each([
    ['absent', 'does not exist'],
    ['LICENSE', 'has SHA-256'],
  ])('refuses IPOPT_SOURCE=%s', (IPOPT_SOURCE, complaint) => {
    const env = { ...withToolchain, IPOPT_SOURCE };
    const { status, stderr } = attempt(freshClone(IPOPT_SOURCE), ['npm', 'run', 'build:ipopt'], { env });
    expect(stderr).toMatch(complaint);
    expect(status).toBe(1);
  });
});
