// Builds Ipopt as WebAssembly into dist/ipopt. See docs/ipopt.md.
import { copyFileSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bridgeFolder, compileModule } from './ipopt/compile.js';
import { licenceFile, requireSource, tarballHash, tarballName, version } from './ipopt/source.js';
import { requireToolchain } from './ipopt/toolchain.js';
import { digest, inBuild, root, say, unlessCurrent } from './support.js';

const destination = join(root, 'dist', 'ipopt');
const [binary, licence, notice] = ['ipopt.wasm', 'LICENSE', 'SOURCE.txt'].map((name) => join(destination, name));

const noticeText = `ipopt.wasm holds Ipopt ${version}, unmodified, under the Eclipse Public License in LICENSE.
Its source is ${tarballName} in Debian 12's source package coinor-ipopt
(apt-get source coinor-ipopt), with SHA-256 ${tarballHash}.

It also holds parts of Eigen, under the Mozilla Public License 2.0 (apt-get source eigen3), Emscripten's C and C++
runtime libraries (apt-get source emscripten), and blp-mpec's own bridge, from wasm/ipopt, under the MIT licence.
`;

/** A hash of everything that the module is made from. */
function inputKey() {
  const files = [bridgeFolder, join(root, 'scripts', 'ipopt')].flatMap((folder) =>
    readdirSync(folder)
      .sort()
      .map((name) => join(folder, name)),
  );
  return digest(noticeText, ...files.map((file) => readFileSync(file)));
}

async function build() {
  const started = performance.now();
  // A module from an older bridge must not outlive a failed build.
  rmSync(destination, { recursive: true, force: true });
  await requireToolchain({ mayInstall: !process.argv.includes('--no-system-packages') });
  await requireSource();
  await compileModule(inBuild('ipopt', 'ipopt.wasm'));
  mkdirSync(destination, { recursive: true });
  copyFileSync(licenceFile, licence);
  writeFileSync(notice, noticeText);
  copyFileSync(inBuild('ipopt', 'ipopt.wasm'), binary);
  say(`Ipopt: built dist/ipopt in ${Math.round((performance.now() - started) / 1000)} s`);
}

try {
  const target = { stamp: inBuild('ipopt', 'module.stamp'), key: inputKey(), outputs: [binary, licence, notice] };
  if (!(await unlessCurrent(target, build))) say('Ipopt: dist/ipopt is up to date');
} catch (error) {
  say(error.message);
  process.exitCode = 1;
}
