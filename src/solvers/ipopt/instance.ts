import { ComputationError } from '../../base/errors.js';

/** The functions of wasm/ipopt/host.hpp. Their arguments are numbers and addresses. */
export type Host = Readonly<Record<string, (...args: number[]) => unknown>>;

interface Exports {
  readonly memory: WebAssembly.Memory;
  _initialize(): void;
  reserveText(length: number): number;
  begin(wantsLog: boolean): void;
  setOption(name: number, value: number): number;
  optimise(variableCount: number, constraintCount: number): number;
  sendMatrix(sender: number): void;
}

const WASI_NOT_SUPPORTED = 52;
const optionOutcomes = ['set', 'unknown', 'invalid'] as const;

/** One copy of Ipopt with its own memory. Addresses above 2 GB arrive negative, hence `>>> 0`. */
export class IpoptInstance {
  private readonly exports: Exports;
  private host: Host = {};

  constructor(module: WebAssembly.Module) {
    const imports: Record<string, WebAssembly.ModuleImports> = {};
    for (const { module: group, name } of WebAssembly.Module.imports(module)) {
      (imports[group] ??= {})[name] =
        group === 'host' ? (...args: number[]) => this.host[name](...args) : this.systemCall(name);
    }
    this.exports = new WebAssembly.Instance(module, imports).exports as unknown as Exports;
    this.exports._initialize();
  }

  /** The C library's view of the world: no environment, no files and no clock. */
  private systemCall(name: string): (...args: number[]) => number {
    if (name === 'environ_sizes_get') return (count, size) => (this.ints(count, 1)[0] = this.ints(size, 1)[0] = 0);
    if (name === 'environ_get') return () => 0;
    if (name === 'proc_exit') {
      return () => {
        throw new ComputationError('Ipopt aborted.');
      };
    }
    return () => (name.startsWith('__syscall') ? -WASI_NOT_SUPPORTED : WASI_NOT_SUPPORTED);
  }

  get byteLength(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** A view that lasts until Ipopt next runs, since it may then grow its memory. */
  doubles(address: number, length: number): Float64Array {
    return new Float64Array(this.exports.memory.buffer, address >>> 0, length);
  }

  ints(address: number, length: number): Int32Array {
    return new Int32Array(this.exports.memory.buffer, address >>> 0, length);
  }

  text(address: number, length: number): string {
    return new TextDecoder().decode(new Uint8Array(this.exports.memory.buffer, address >>> 0, length));
  }

  /** Starts a solve with Ipopt's default options. */
  begin(host: Host, wantsLog: boolean): void {
    this.host = host;
    this.exports.begin(wantsLog);
  }

  setOption(name: string, value: string | number): (typeof optionOutcomes)[number] {
    const bytes = new TextEncoder().encode(`${name}\0${value}\0`);
    const address = this.exports.reserveText(bytes.length) >>> 0;
    new Uint8Array(this.exports.memory.buffer).set(bytes, address);
    return optionOutcomes[this.exports.setOption(address, address + bytes.indexOf(0) + 1)];
  }

  /** Has Ipopt pass its KKT matrix to the host's `addValues`. */
  sendMatrix(sender: number): void {
    this.exports.sendMatrix(sender);
  }

  /** Runs the solve and gives Ipopt's return code. */
  optimise(variableCount: number, constraintCount: number): number {
    const code = this.exports.optimise(variableCount, constraintCount);
    this.host = {};
    return code;
  }
}

/** WebAssembly memory never shrinks, so an idle instance larger than this is left to the garbage collector. */
const KEPT_BYTES = 64 * 2 ** 20;

/** Gives each running solve its own instance, so that a nested solve cannot move the arrays of the outer one. */
export class InstancePool {
  private idle?: { deref(): IpoptInstance | undefined };

  constructor(private readonly module: WebAssembly.Module) {}

  /** An instance whose work throws is dropped, since the exception may have left it in any state. */
  use<T>(work: (instance: IpoptInstance) => T): T {
    const instance = this.idle?.deref() ?? new IpoptInstance(this.module);
    this.idle = undefined;
    const result = work(instance);
    this.idle = instance.byteLength > KEPT_BYTES ? new WeakRef(instance) : { deref: () => instance };
    return result;
  }
}
