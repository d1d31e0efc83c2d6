import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

/** Says once, before any test, that the reference data are missing. */
export default function announce() {
  const directory = resolve(process.env.BLP_REFERENCE_DIR ?? '../shared');
  if (existsSync(resolve(directory, 'reference'))) return;
  const reason = `${directory} holds no reference data (set BLP_REFERENCE_DIR)`;
  if (process.env.CI === 'true') throw new Error(`CI needs the reference tests, but ${reason}.`);
  console.error(`\nSkipping the reference tests: ${reason}.`);
}
