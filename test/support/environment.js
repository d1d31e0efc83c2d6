import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

const HOT_GLOBALS = ['Math', 'Number', 'Array', 'Object', 'Atomics', 'Float64Array', 'Int32Array', 'Uint8Array'];

/**
 * In Jest's sandbox every read of a global calls into Node's C++, which slows numerical loops many times over. A
 * constant of the same name and value is read at no cost.
 */
export default class NumericalEnvironment extends TestEnvironment {
  async setup() {
    await super.setup();
    runInContext(`const { ${HOT_GLOBALS.join(', ')} } = globalThis;`, this.getVmContext());
  }
}
