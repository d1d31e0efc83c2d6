import base64 from '#kernel-binary';

/** A byte offset into an arena's memory: the `byteOffset` of an array allocated there. */
export type Address = number;

let compiled: WebAssembly.Module | undefined;

/** @internal The module built from wasm/kernels, compiled once. */
export function kernelModule(): WebAssembly.Module {
  if (!compiled) {
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    compiled = new WebAssembly.Module(bytes);
  }
  return compiled;
}
