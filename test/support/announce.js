import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { findChromium } from '../../scripts/browser/chromium.js';
import { findInterpreter } from './languages.js';

function announceIpopt() {
  if (existsSync('dist/ipopt/ipopt.wasm')) return;
  const reason = 'its module is not built (run `npm run build:ipopt`)';
  if (process.env.CI === 'true') throw new Error(`CI needs Ipopt's tests, but ${reason}.`);
  console.error(`\nSkipping Ipopt's tests: ${reason}.`);
}

function announceReference() {
  const directory = resolve(process.env.BLP_REFERENCE_DIR ?? '../shared');
  if (existsSync(resolve(directory, 'reference'))) return;
  const reason = `${directory} holds no reference data (set BLP_REFERENCE_DIR)`;
  if (process.env.CI === 'true') throw new Error(`CI needs the reference tests, but ${reason}.`);
  console.error(`\nSkipping the reference tests: ${reason}.`);
}

function announceChromium() {
  if (findChromium()) return;
  const reason = 'Chromium is not on PATH (install it, or set BLP_CHROMIUM)';
  if (process.env.CI === 'true') throw new Error(`CI needs the browser tests, but ${reason}.`);
  console.error(`\nSkipping the browser tests: ${reason}.`);
}

function announceLanguages() {
  if (!findInterpreter('python')) console.error("\nSkipping the manual's Python example: python3 is not on PATH.");
  if (!findInterpreter('r')) console.error("\nSkipping the manual's R example: it needs Rscript and jsonlite.");
}

/** Says once, before any test, what is missing. In CI nothing may be, but for other languages. */
export default function announce() {
  announceIpopt();
  announceReference();
  announceChromium();
  announceLanguages();
}
