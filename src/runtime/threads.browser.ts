import { ARENA_LIMIT_BYTES } from './arena.js';

export function coreCount(): number {
  return 1;
}

/** Browsers round or hide the machine's memory, so only WebAssembly's own limit is known. */
export function machineBytes(): number {
  return ARENA_LIMIT_BYTES;
}

/** Starts none. The calling thread claims every item of a job, whatever `threads` says. */
export function startWorkers(): () => Promise<unknown> {
  return () => Promise.resolve();
}
