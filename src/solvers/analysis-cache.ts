import type { Ldl } from '../sparsity/ldl.js';

/** What decides a KKT pattern: objects, compared by identity, and a flag for each variable and constraint. */
export interface PatternKey {
  readonly objects: readonly (object | undefined)[];
  readonly flags: Uint8Array;
}

function sameKey(a: PatternKey, b: PatternKey): boolean {
  return (
    a.objects.every((object, i) => object === b.objects[i]) &&
    a.flags.length === b.flags.length &&
    a.flags.every((flag, i) => flag === b.flags[i])
  );
}

/** Carries an LDLᵀ analysis from one solve to the next of the same patterns. Its owner must `release` it. */
export class AnalysisCache {
  private held?: { readonly key: PatternKey; readonly ldl: Ldl };

  /** Hands over the analysis if it fits this key, and otherwise releases it. A nested solve thus finds none. */
  take(key: PatternKey): Ldl | undefined {
    if (this.held && !sameKey(this.held.key, key)) this.release();
    const ldl = this.held?.ldl;
    this.held = undefined;
    return ldl;
  }

  keep(key: PatternKey, ldl: Ldl): void {
    this.release();
    this.held = { key, ldl };
  }

  release(): void {
    this.held?.ldl.release();
    this.held = undefined;
  }
}
