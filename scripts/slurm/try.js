// `npm run test:slurm`: tries `blp slurm` on a real Slurm, started for the purpose and stopped afterwards.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { run, say } from '../support.js';
import { tryStudies } from './cases.js';
import { PrivateCluster } from './private-cluster.js';

const TOOLS = ['slurmctld', 'slurmd', 'sbatch', 'munged', 'mungekey', 'unshare', 'ip', 'ss'];
const ISOLATED = '--isolated';

/** Runs this script again with a network and a host name of its own, where no other machine or Slurm can be reached. */
function isolate() {
  const absent = TOOLS.filter((tool) => spawnSync('sh', ['-c', `command -v ${tool}`]).status !== 0);
  if (process.getuid?.() !== 0 || absent.length > 0) {
    say(`This needs Linux, root, and ${TOOLS.join(', ')}. On Debian: apt-get install slurm-wlm iproute2`);
    return 2;
  }
  const again = [process.execPath, fileURLToPath(import.meta.url), ISOLATED];
  // The inner process hears Ctrl-C too, and is waited for while it stops the cluster.
  process.on('SIGINT', () => undefined);
  return spawnSync('unshare', ['--net', '--uts', ...again], { stdio: 'inherit' }).status ?? 1;
}

async function setUpLoopback() {
  assert.deepEqual(Object.keys(networkInterfaces()), [], 'Run this without arguments: it makes its own network.');
  await run('hostname', ['localhost']);
  await run('ip', ['link', 'set', 'lo', 'up']);
  // Slurm resolves names with AI_ADDRCONFIG, under which glibc does not count 127.0.0.1 as an address.
  await run('ip', ['address', 'add', '127.0.0.2/8', 'dev', 'lo']);
}

async function tryCluster() {
  await setUpLoopback();
  const cluster = new PrivateCluster(mkdtempSync(join(tmpdir(), 'blp-slurm-')));
  // munged insists that everyone can reach its socket.
  chmodSync(cluster.folder, 0o711);
  let stopping;
  const stop = () => (stopping ??= cluster.stop().then(() => rmSync(cluster.folder, { recursive: true })));
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => stop().then(() => process.exit(130)));
  try {
    await cluster.start();
    const listeners = await cluster.listeners();
    say(`${(await cluster.run('sbatch', '--version')).trim()} listens on ${listeners.join(' and ')}`);
    for (const address of listeners) assert.match(address, /^127\./);
    await tryStudies(cluster);
    return 0;
  } catch (error) {
    if (!stopping) say(`${error.stack}\n\nThe daemons' last lines:\n${cluster.logs()}`);
    return 1;
  } finally {
    await stop();
  }
}

process.exitCode = process.argv[2] === ISOLATED ? await tryCluster() : isolate();
