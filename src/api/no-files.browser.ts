// Takes the place of the modules that read or write files by their paths.
import { InputError } from '../base/errors.js';

function needsNode(what: string): () => Promise<never> {
  return () => Promise.reject(new InputError(`${what} needs a file system, which a browser lacks. Run it in Node.`));
}

export const loadFit = needsNode('loadFit');
export const saveFit = needsNode('saveFit');
export const readSpec = needsNode('readSpec');
export const writeDump = needsNode('The option "out" of sparsity');
