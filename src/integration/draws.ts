import jStat from 'jstat';
import { Random } from '../base/random.js';
import type { Rule } from './rule.js';

/** Keeps these draws apart from the other uses of the same seed. */
const STREAM = 0x6e6f6465;
const BELOW_ONE = 1 - Number.EPSILON;

/** `size` numbers in (0, 1), for one dimension. */
type Sampler = (random: Random, size: number, dimension: number) => Float64Array;

/** 0 to count − 1, in random order. */
function permutation(random: Random, count: number): Float64Array {
  const order = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    const j = random.integer(i + 1);
    order[i] = order[j];
    order[j] = i;
  }
  return order;
}

const primes = [2];

function prime(index: number): number {
  for (let candidate = primes[primes.length - 1] + 1; primes.length <= index; candidate++) {
    if (primes.every((factor) => candidate % factor !== 0)) primes.push(candidate);
  }
  return primes[index];
}

/** The radical inverse, with a random permutation for each digit, and uniform noise past the last digit in use. */
const halton: Sampler = (random, size, dimension) => {
  const base = prime(dimension);
  const cells = new Float64Array(size);
  let place = 1;
  for (; place < size; place *= base) {
    const digits = permutation(random, base);
    for (let i = 0; i < size; i++) cells[i] = cells[i] * base + digits[Math.floor(i / place) % base];
  }
  return cells.map((cell) => (cell + random.uniform()) / place);
};

/** Modified Latin hypercube: an even grid, shifted and shuffled. */
const mlhs: Sampler = (random, size) => {
  const shift = random.uniform();
  return permutation(random, size).map((cell) => (cell + shift) / size);
};

const monteCarlo: Sampler = (random, size) => new Float64Array(size).map(() => random.uniform());

const SAMPLERS = { halton, mlhs, 'monte-carlo': monteCarlo };
export type RandomRule = keyof typeof SAMPLERS;

export function isRandom(rule: string): rule is RandomRule {
  return Object.hasOwn(SAMPLERS, rule);
}

/** Standard normal draws of equal weight, which depend on nothing but these arguments. */
export function drawRule(rule: RandomRule, size: number, dimensions: number, seed: number, market: string): Rule {
  const key = [...new TextEncoder().encode(market)].reduce((hash, byte) => new Random(hash, byte).integer(2 ** 52), 0);
  const random = new Random(seed, STREAM, key | 0, Math.floor(key / 2 ** 32));
  const nodes = Array.from({ length: dimensions }, (_, dimension) =>
    SAMPLERS[rule](random, size, dimension).map((u) => jStat.normal.inv(Math.min(u, BELOW_ONE), 0, 1)),
  );
  return { weights: new Float64Array(size).fill(1 / size), nodes };
}
