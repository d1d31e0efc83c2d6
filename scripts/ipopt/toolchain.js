// Finds the compiler and Eigen, and installs them where that is allowed.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { run, say } from '../support.js';

export const eigenFolder = process.env.EIGEN_INCLUDE ?? '/usr/include/eigen3';
export const onDebian = existsSync('/etc/debian_version');

async function runs(command) {
  return run(command, ['--version']).then(
    () => true,
    () => false,
  );
}

async function missingPackages() {
  const present = {
    emscripten: await runs('em++'),
    'libeigen3-dev': existsSync(join(eigenFolder, 'Eigen', 'Core')),
  };
  return Object.keys(present).filter((name) => !present[name]);
}

/** Installs what is missing as root on Debian, if allowed to. Otherwise throws with the line to run. */
export async function requireToolchain({ mayInstall }) {
  const missing = await missingPackages();
  if (missing.length === 0) return;
  const install = ['install', '-y', '--no-install-recommends', ...missing];
  if (!mayInstall || !onDebian || process.getuid() !== 0) {
    throw new Error(
      `Ipopt's toolchain is missing. ${onDebian ? 'Run' : 'On Debian 12 (for other systems see docs/ipopt.md), run'}:\n` +
        `  sudo apt-get update && sudo apt-get ${install.join(' ')}`,
    );
  }
  say(`Ipopt: installing ${missing.join(' and ')} with apt-get, which takes a minute or two`);
  // One unreachable third-party list fails the update but need not fail the installation.
  await run('apt-get', ['update']).catch((error) => say(error.message));
  await run('apt-get', ['-o', 'DPkg::Lock::Timeout=120', ...install], {
    env: { ...process.env, DEBIAN_FRONTEND: 'noninteractive' },
  });
}

/** Runs the C++ compiler. Debian's Emscripten looks for its Node modules on NODE_PATH. */
export function compiler(args) {
  const env = onDebian ? { ...process.env, NODE_PATH: '/usr/share/nodejs' } : process.env;
  return run('em++', args, { env });
}
