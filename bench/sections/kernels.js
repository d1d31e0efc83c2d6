import { kernelBenchmark } from '../kernel-pass.js';
import { figures, sizeOf, table, times } from '../markdown.js';
import { STANDARD } from '../measuring.js';

const ROWS = {
  plain: 'Plain TypeScript',
  oneThread: 'Kernels, one thread',
  twoThreads: 'Kernels, two threads',
  limit: "One core's limit",
};

export const title = 'The kernels';

export function run({ sized }) {
  const design = sized(STANDARD);
  return { design, ...kernelBenchmark(design) };
}

export const render = (results) => [
  `One pass for the shares, their Jacobian and their Hessian on ${sizeOf(results.design)}: the best of 15, after warming up.
The limit is the pass's arithmetic at the rates of the bare SIMD loops on data in cache, ${figures(results.nanosecondsPerExp)} ns an
exponential and ${figures(results.gigaflops)} GFLOP/s.`,
  table(Object.keys(ROWS), { Pass: (key) => ROWS[key], Milliseconds: (key) => figures(results[key]) }),
];

export const targets = ({ plain, oneThread, limit }) => [
  {
    target: 'Kernels: 4× as fast as plain TypeScript',
    measured: times(plain / oneThread),
    met: plain / oneThread >= 4,
  },
  { target: "Kernels: within 2× of one core's limit", measured: times(oneThread / limit), met: oneThread / limit <= 2 },
];
