// A one-node Slurm whose configuration, state, key and socket all lie in one folder. It must be stopped.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { run } from '../support.js';

function configuration(folder) {
  return `ClusterName=blp
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
PlugStackConfig=${folder}/plugstack.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
`;
}

/** Asks until `ready` gives true, and fails after so many seconds. */
export async function waitFor(what, seconds, ready) {
  for (const deadline = Date.now() + 1000 * seconds; Date.now() < deadline; await pause(300)) {
    if (await ready().catch(() => false)) return;
  }
  throw new Error(`Waited ${seconds} s in vain for ${what}.`);
}

async function stopProcess(child) {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const force = setTimeout(() => child.kill('SIGKILL'), 10_000);
  child.kill();
  await once(child, 'exit');
  clearTimeout(force);
}

export class PrivateCluster {
  #daemons = [];

  constructor(folder) {
    this.folder = folder;
    // A setting inherited from a real cluster could send a job there.
    const own = Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE|SCANCEL|SINFO)_/.test(name));
    /** For Slurm's commands to find this cluster. */
    this.env = { ...Object.fromEntries(own), SLURM_CONF: join(folder, 'slurm.conf') };
  }

  run(command, ...args) {
    return run(command, args, { env: this.env });
  }

  async start() {
    const at = (name) => join(this.folder, name);
    for (const name of ['state', 'spool']) mkdirSync(at(name));
    writeFileSync(at('slurm.conf'), configuration(this.folder));
    writeFileSync(at('plugstack.conf'), '');
    await this.run('mungekey', '--create', `--keyfile=${at('munge.key')}`);
    const files = ['key', 'pid', 'seed'].map((kind) => `--${kind}-file=${at(`munge.${kind}`)}`);
    this.#launch('munged', '--foreground', `--socket=${at('munge.socket')}`, ...files);
    await waitFor('munged', 20, () => this.run('munge', '--no-input', `--socket=${at('munge.socket')}`));
    this.#launch('slurmctld', '-D');
    this.#launch('slurmd', '-D', '-N', 'localhost');
    await waitFor('the node', 60, async () => (await this.run('sinfo', '--noheader', '--format=%t')).trim() === 'idle');
  }

  /** The local addresses of every TCP socket that listens here. */
  async listeners() {
    const lines = (await this.run('ss', '-ltnpH')).trim().split('\n');
    return lines.map((line) => line.split(/\s+/)[3]);
  }

  drained(seconds = 300) {
    return waitFor('the jobs', seconds, async () => (await this.run('squeue', '--noheader')) === '');
  }

  logs() {
    return readFileSync(join(this.folder, 'daemons.log'), 'utf8').split('\n').slice(-40).join('\n');
  }

  /** Cancels its jobs, and ends the daemons that it started, by their process ids. */
  async stop() {
    if (this.#daemons.length === 3) {
      await this.run('scancel', '--partition=main').catch(() => undefined);
      await this.drained(20).catch(() => undefined);
    }
    for (const daemon of this.#daemons.splice(0).reverse()) await stopProcess(daemon);
  }

  #launch(command, ...args) {
    const log = openSync(join(this.folder, 'daemons.log'), 'a');
    // Detached, so that Ctrl-C leaves them up until the jobs are cancelled.
    const daemon = spawn(command, args, { env: this.env, stdio: ['ignore', log, log], detached: true });
    this.#daemons.push(daemon.on('error', (error) => writeFileSync(log, `${error.message}\n`)));
  }
}
