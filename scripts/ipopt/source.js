// Gets Ipopt's source, checks it and unpacks it.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { digest, inBuild, run, say, unlessCurrent } from '../support.js';
import { onDebian } from './toolchain.js';

export const version = '3.11.9';
export const tarballName = `coinor-ipopt_${version}.orig.tar.gz`;
export const tarballHash = '84991b13ce22e4a4aa0756a5db290c2b811bf82ff4e9124d1a71867118e6ab2d';
export const sourceFolder = inBuild('ipopt', `Ipopt-${version}`);
export const licenceFile = join(sourceFolder, 'Ipopt', 'LICENSE');

const suite = 'bookworm';
const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
const remedy = `Set IPOPT_SOURCE to a copy of ${tarballName}, from Debian 12's source package coinor-ipopt.`;

/** A deb-src line for each of the system's own Debian mirrors. */
async function sourceLines() {
  const targets = await run('apt-get', ['indextargets', '--no-release-info', '--format', '$(RELEASE) $(REPO_URI)']);
  const release = /^VERSION_CODENAME=(.*)$/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1];
  const mirrors = targets
    .split('\n')
    .map((line) => line.split(' '))
    .filter(([name]) => name === suite || name === release)
    .map(([, uri]) => uri);
  return [...new Set(mirrors)].map((uri) => `deb-src [signed-by=${keyring}] ${uri} ${suite} main\n`);
}

/** Downloads with private source lists, which leaves the system's apt state as it was. */
async function download(destination) {
  if (!onDebian) throw new Error('This is not a Debian system.');
  say("Ipopt: downloading Debian's source package coinor-ipopt");
  const apt = inBuild('ipopt', 'apt');
  for (const folder of ['parts', 'lists/partial']) mkdirSync(join(apt, folder), { recursive: true });
  writeFileSync(join(apt, 'parts', 'source.list'), (await sourceLines()).join(''));
  const options = [
    `Dir::Etc::sourceparts=${join(apt, 'parts')}`,
    'Dir::Etc::sourcelist=/dev/null',
    `Dir::State::lists=${join(apt, 'lists')}`,
    `Dir::Cache=${apt}`,
    'Acquire::Retries=3',
  ].flatMap((option) => ['-o', option]);
  // A mirror without sources fails the update, and another may still serve.
  await run('apt-get', [...options, 'update']).catch((error) => say(error.message));
  await run('apt-get', [...options, 'source', '--download-only', 'coinor-ipopt'], { cwd: apt });
  renameSync(join(apt, tarballName), destination);
  rmSync(apt, { recursive: true });
}

async function findTarball() {
  const named = process.env.IPOPT_SOURCE;
  if (named) {
    const path = resolve(process.env.INIT_CWD ?? '.', named);
    if (!existsSync(path)) throw new Error(`IPOPT_SOURCE names ${path}, which does not exist. ${remedy}`);
    return path;
  }
  const path = inBuild('ipopt', tarballName);
  if (existsSync(path)) return path;
  await download(path).catch((error) => {
    throw new Error(`Could not download Ipopt's source. ${error.message}\n${remedy}`);
  });
  return path;
}

/** Leaves the checked source in `sourceFolder`. */
export async function requireSource() {
  await unlessCurrent({ stamp: `${sourceFolder}.stamp`, key: tarballHash, outputs: [licenceFile] }, async () => {
    const tarball = await findTarball();
    const found = digest(readFileSync(tarball));
    if (found !== tarballHash) throw new Error(`${tarball} has SHA-256 ${found}, not ${tarballHash}. ${remedy}`);
    say(`Ipopt: the source's SHA-256 matches; unpacking version ${version}`);
    const members = ['Ipopt/src', 'Ipopt/LICENSE'].map((member) => `Ipopt-${version}/${member}`);
    await run('tar', ['-xzf', tarball, '--no-same-owner', '-C', inBuild('ipopt'), ...members]);
  });
}
