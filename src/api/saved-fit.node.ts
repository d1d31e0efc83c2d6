import type { Fit } from './fit.js';

// The code that does the work is loaded at first use, so that a run that saves nothing does not pay for it.

/** Writes a fit to a JSON file, atomically. It points to the tables that came from files, and embeds the others. */
export async function saveFit(fit: Fit, path: string): Promise<void> {
  return (await import('./fit-file.node.js')).writeFit(fit, path);
}

/** Reads a saved fit and its data, which must be as they were. Nothing is estimated again. */
export async function loadFit(path: string): Promise<Fit> {
  return (await import('./fit-file.node.js')).readFit(path);
}
