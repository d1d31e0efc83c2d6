import { spawnSync } from 'node:child_process';
import { resolve } from 'node:path';

export const MAIN = resolve('dist/cli/main.js');

/** Runs the built command to its end, and gives its `status`, `stdout` and `stderr`. */
export const runBlp = (args, cwd = '.') => spawnSync(process.execPath, [MAIN, ...args], { cwd, encoding: 'utf8' });
