// The steps from a checkout to a working build. Each skips what is up to date.
import { chmodSync, existsSync, readFileSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { digest, inBuild, root, run, say, unlessCurrent } from './support.js';

// Output goes to standard error, like the progress.
const shown = { stdio: ['ignore', 2, 2] };
const npm = (...args) => run('npm', args, { ...shown, shell: process.platform === 'win32' });
const inDist = (name = '') => join(root, 'dist', name);

/** The names and contents of these files and of all in these folders. */
function contents(...paths) {
  return paths.flatMap((path) => {
    const full = join(root, path);
    if (statSync(full).isFile()) return [path, readFileSync(full)];
    const names = readdirSync(full).sort();
    return contents(...names.map((name) => join(path, name)));
  });
}

export function hasCompilers() {
  return ['typescript', 'assemblyscript'].every((name) => existsSync(join(root, 'node_modules', name)));
}

export async function installDependencies() {
  const stamp = join(root, 'node_modules', '.setup-stamp');
  if (!hasCompilers()) rmSync(stamp, { force: true });
  await unlessCurrent({ stamp, key: digest(...contents('package-lock.json')), outputs: [] }, async () => {
    say('Installing the npm dependencies');
    // The last two undo what an outer `npm install --global` or `npm pack --dry-run` passes down.
    const flags = ['--include=dev', '--no-save', '--ignore-scripts', '--global=false', '--dry-run=false'];
    await npm('install', ...flags);
  });
}

/** Builds into a dist/ emptied of all but Ipopt, so that nothing outlives its source. */
export async function buildLibrary({ force = false } = {}) {
  const inputs = ['package.json', 'tsconfig.json', 'scripts/build-kernels.js', 'src', 'wasm', 'package-lock.json'];
  const outputs = ['kernel-binary.js', 'index.js', 'cli/main.js'].map(inDist);
  const stamp = inBuild('library.stamp');
  if (force) rmSync(stamp, { force: true });
  await unlessCurrent({ stamp, key: digest(...contents(...inputs)), outputs }, async () => {
    say('Building the kernels and the library');
    const old = existsSync(inDist()) ? readdirSync(inDist()) : [];
    for (const name of old) if (name !== 'ipopt') rmSync(inDist(name), { recursive: true });
    await npm('run', '--silent', 'build');
    // npx sets this mode only when it first links the command.
    chmodSync(inDist('cli/main.js'), 0o755);
  });
}

/** True if dist/ipopt is now current. Otherwise the reason has been printed. */
export function buildIpopt({ installToolchain }) {
  const flags = installToolchain ? [] : ['--no-system-packages'];
  return run(process.execPath, ['scripts/build-ipopt.js', ...flags], shown).then(
    () => true,
    () => false,
  );
}
