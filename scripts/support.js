// What the set-up scripts share. Plain Node, since they run before `npm install`.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

/** Progress goes to standard error, which leaves standard output to the program that follows. */
export function say(line) {
  console.error(line);
}

/** Runs a command and gives its standard output. On failure the error holds all that it printed. */
export function run(command, args, options = {}) {
  return new Promise((resolve, reject) => {
    const child = spawn(command, args, { cwd: root, stdio: ['ignore', 'pipe', 'pipe'], ...options });
    let output = '';
    let complaints = '';
    child.stdout?.on('data', (chunk) => (output += chunk));
    child.stderr?.on('data', (chunk) => (complaints += chunk));
    child.on('error', (error) => reject(new Error(`Could not run ${command}: ${error.message}`)));
    child.on('close', (code) => {
      if (code === 0) resolve(output);
      else reject(new Error(`${command} failed.\n${output}${complaints}`.trim()));
    });
  });
}

/** The SHA-256 of strings and buffers, one after another. */
export function digest(...parts) {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

/** Calls `make` unless the outputs exist and the stamp file holds this key. True if it did. */
export async function unlessCurrent({ stamp, key, outputs }, make) {
  if ([stamp, ...outputs].every(existsSync) && readFileSync(stamp, 'utf8') === key) return false;
  mkdirSync(dirname(stamp), { recursive: true });
  writeFileSync(stamp, '');
  await make();
  writeFileSync(stamp, key);
  return true;
}

/** A path under the ignored build folder. */
export function inBuild(...parts) {
  return join(root, 'build', ...parts);
}
