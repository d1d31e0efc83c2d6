import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { scratchFiles } from '../support/scratch.js';

export const MAIN = resolve('dist/cli/main.js');

/** Returns a function that makes a folder of that name, with a copy of the saved shards, their spec and its data. */
export function workplaces() {
  const scratch = dirname(scratchFiles()('empty', ''));
  return (name) => {
    const folder = join(scratch, name);
    mkdirSync(folder);
    cpSync('test/fixtures/shards-v1', folder, { recursive: true });
    // Threads are slow to start, and make no other study.
    const spec = join(folder, 'spec.json');
    writeFileSync(spec, readFileSync(spec, 'utf8').replace('{', '{"threads": 1,'));
    return folder;
  };
}

export function run(file, args, options) {
  return new Promise((done) =>
    execFile(file, args, options, (error, stdout, stderr) => done({ status: error?.code ?? 0, stdout, stderr })),
  );
}

/** `line` is a list of arguments, or text to split at its spaces. */
export const blp = (cwd, line, env = process.env) =>
  run(process.execPath, [MAIN, ...(Array.isArray(line) ? line : line.split(' '))], { cwd, env });

export const withoutTimings = (text) => text.replace(/"seconds": (\{[^}]*\}|[^,\n]+)|[\d.]+ m?s$/gm, '');
