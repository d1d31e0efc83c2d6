import { InputError } from '../base/errors.js';

export function openFolder(): never {
  throw new InputError('The option "study" of monteCarlo needs a file system, which a browser lacks. Run it in Node.');
}
