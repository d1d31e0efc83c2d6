// Takes a fresh clone to a working build, and skips whatever is up to date.
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { digest, inBuild, root, run, say, unlessCurrent } from './support.js';

// Output goes to standard error, like the progress.
const shown = { stdio: ['ignore', 2, 2] };
const npm = (...args) => run('npm', args, { ...shown, shell: process.platform === 'win32' });

/** The names and contents of these files and of all in these folders. */
function contents(...paths) {
  return paths.flatMap((path) => {
    const full = join(root, path);
    if (statSync(full).isFile()) return [path, readFileSync(full)];
    const names = readdirSync(full).sort();
    return contents(...names.map((name) => join(path, name)));
  });
}

async function install() {
  const stamp = join(root, 'node_modules', '.setup-stamp');
  await unlessCurrent({ stamp, key: digest(...contents('package-lock.json')), outputs: [] }, async () => {
    say('Installing the npm dependencies');
    await npm('install', '--include=dev', '--no-save', '--no-audit', '--no-fund');
  });
}

async function build() {
  const inputs = ['package.json', 'package-lock.json', 'tsconfig.json', 'scripts/build-kernels.js', 'src', 'wasm'];
  const outputs = ['kernel-binary.js', 'base/errors.js'].map((file) => join(root, 'dist', file));
  await unlessCurrent({ stamp: inBuild('library.stamp'), key: digest(...contents(...inputs)), outputs }, async () => {
    say('Building the kernels and the library');
    await npm('run', '--silent', 'build');
  });
}

async function buildIpopt() {
  try {
    await run(process.execPath, ['scripts/build-ipopt.js'], shown);
  } catch {
    if (process.env.CI === 'true') throw new Error('Ipopt could not be built, and CI=true requires it.');
    say('Ipopt could not be built, for the reason above. Carrying on without it; `npm run build:ipopt` tries again.');
  }
}

try {
  await install();
  await build();
  await buildIpopt();
} catch (error) {
  say(error.message);
  process.exitCode = 1;
}
