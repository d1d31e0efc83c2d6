import { xoroshiro128plus, type RandomGenerator } from 'pure-rand';

/** Murmur3's finaliser, so that neighbouring seeds give unrelated streams. */
function scramble(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return bits ^ (bits >>> 16);
}

/** A reproducible stream of random numbers. Further keys, such as a market's number, select independent streams. */
export class Random {
  private readonly generator: RandomGenerator;

  constructor(seed: number, ...keys: number[]) {
    const words = [seed | 0, Math.floor(seed / 2 ** 32), ...keys];
    const state = [1, 2, 3, 4].map((lane) =>
      words.reduce((hash, word) => scramble((hash + 0x9e3779b9) ^ scramble(word)), scramble(lane)),
    );
    this.generator = xoroshiro128plus.fromState(state);
  }

  /** Uniform on the open interval (0, 1). */
  uniform(): number {
    const high = this.generator.unsafeNext() >>> 6;
    const low = this.generator.unsafeNext() >>> 6;
    return (high * 2 ** 26 + low + 0.5) / 2 ** 52;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.uniform();
  }

  /** A whole number from 0 to count − 1. */
  integer(count: number): number {
    return Math.floor(count * this.uniform());
  }

  /** Standard normal, by Box and Muller. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
