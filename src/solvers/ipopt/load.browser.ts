import { InputError } from '../../base/errors.js';
import type { Solver } from '../solution.js';
import { ipoptSolver } from './solver.js';

let solver: Solver | undefined;

/** Makes Ipopt the default solver, given the bytes of dist/ipopt/ipopt.wasm. The library itself fetches nothing. */
export async function useIpopt(binary: BufferSource): Promise<void> {
  const module = await WebAssembly.compile(binary).catch((error: Error) => {
    throw new InputError(`useIpopt takes the bytes of ipopt.wasm, and these did not compile: ${error.message}`);
  });
  if (!WebAssembly.Module.exports(module).some(({ name }) => name === 'optimise')) {
    throw new InputError("This module is not Ipopt's. Give useIpopt the bytes of dist/ipopt/ipopt.wasm.");
  }
  solver = ipoptSolver(module);
}

/** Ipopt, or undefined until `useIpopt` has been given its module. */
export async function loadIpopt(): Promise<Solver | undefined> {
  return solver;
}
