// A user's machine, in a folder outside the checkout.
import { spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { afterAll, expect } from '@jest/globals';
import { smallModel, toCsv } from '../support/small-model.js';

const home = fs.mkdtempSync(join(tmpdir(), 'blp-install-'));
fs.chmodSync(home, 0o755);
afterAll(() => fs.rmSync(home, { recursive: true }));

export function folder(name) {
  fs.mkdirSync(join(home, name));
  return join(home, name);
}

const aptLog = join(home, 'apt.log');
fs.writeFileSync(aptLog, '');
fs.chmodSync(aptLog, 0o666);
export const aptCalls = () => fs.readFileSync(aptLog, 'utf8');

const searched = process.env.PATH!.split(delimiter).filter((path) => fs.existsSync(path));

/** An apt-get that only notes its calls. */
const mockApt = folder('mock-apt');
fs.writeFileSync(join(mockApt, 'apt-get'), `#!/bin/sh\necho "$@" >> '${aptLog}'\nexit 1\n`, { mode: 0o755 });

/** Links to every command but Emscripten's and this checkout's own compilers. */
const commands = folder('commands');
const linked = new Set(['em++', 'emcc', 'tsc', 'asc']);
for (const path of searched) {
  for (const name of fs.readdirSync(path)) {
    if (!linked.has(name)) fs.symlinkSync(resolve(path, name), join(commands, name));
    linked.add(name);
  }
}

// What `npm run` says of this checkout is dropped. The registry's settings stay.
const ofThisRun = /^(npm_(package_|lifecycle_|command|config_(local_prefix|loglevel))|INIT_CWD|NODE_PATH)/;
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofThisRun.test(name)));
const environment = (...paths) => ({ ...inherited, npm_config_prefer_offline: 'true', PATH: paths.join(delimiter) });
export const withoutToolchain = environment(mockApt, commands);
export const withToolchain = environment(mockApt, ...searched);

export function attempt(cwd, [command, ...args], options = {}) {
  return spawnSync(command, args, { cwd, env: withoutToolchain, encoding: 'utf8', ...options });
}

/** The standard output of a command that must succeed. */
export function succeed(cwd, line, env = withoutToolchain) {
  const { status, stdout, stderr, error } = attempt(cwd, line, { env });
  if (status !== 0) throw new Error(`${line.join(' ')} failed.\n${error ?? stdout + stderr}`);
  return stdout;
}

/** A new git repository that holds the working tree, with its uncommitted changes. */
export function freshClone(name) {
  const clone = folder(name);
  const listed = succeed('.', ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  for (const file of listed.split('\0')) if (fs.existsSync(file)) fs.cpSync(file, join(clone, file));
  const git = ['git', '-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false'];
  for (const line of ['init -q', 'add -A', 'commit -qm snapshot']) succeed(clone, [...git, ...line.split(' ')]);
  return clone;
}

/** An empty project into which this package has been installed. */
export function projectWith(name, source, env = withoutToolchain) {
  const project = folder(name);
  fs.writeFileSync(join(project, 'package.json'), '{ "private": true, "type": "module" }');
  succeed(project, ['npm', 'install', '--no-audit', source], env);
  return project;
}

const model = smallModel();
const data = folder('data');
export const spec = join(data, 'spec.json');
for (const table of ['products', 'agents']) fs.writeFileSync(join(data, `${table}.csv`), toCsv(model[table]));
fs.writeFileSync(spec, JSON.stringify({ ...model, products: 'products.csv', agents: 'agents.csv' }));

export const blp = (...args) => ['npx', '--no', '--', 'blp', ...args];

/** The command, run there with no toolchain, converges on this solver to the checkout's own estimate. */
export function expectEstimate(cwd, solver) {
  const fit = JSON.parse(succeed(cwd, blp('estimate', spec, '--json')));
  const own = JSON.parse(succeed('.', ['node', 'dist/cli/main.js', 'estimate', spec, '--json']));
  expect(fit).toMatchObject({ converged: true, solver });
  expect(fit.sigma['x,x']).toBeCloseTo(own.sigma['x,x'], 5);
}
