import { readFileSync } from 'node:fs';
import type { Solver } from '../solution.js';
import { ipoptSolver } from './solver.js';

let loading: Promise<Solver | undefined> | undefined;

async function load(): Promise<Solver | undefined> {
  try {
    // The same path leads there from src/ and from dist/.
    const binary = readFileSync(new URL('../../../dist/ipopt/ipopt.wasm', import.meta.url));
    return ipoptSolver(await WebAssembly.compile(binary));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Ipopt, loaded once, or undefined where `npm run build:ipopt` has not built it. */
export function loadIpopt(): Promise<Solver | undefined> {
  return (loading ??= load());
}
