// One pass for value, Jacobian and Hessian with 5 random coefficients,
// against the plain TypeScript version and against the machine's limit.
import { Random } from '../dist/base/random.js';
import { TILE_DRAWS } from '../dist/derivatives/demand-workspace.js';
import { MarketKernels } from '../dist/derivatives/market-kernels.js';
import { plainMarket } from '../dist/derivatives/plain.js';
import { Workspace } from '../dist/runtime/workspace.js';

const K = 5;

/** Milliseconds of the best of 15 runs, after half a second of warming up. */
function time(task) {
  for (const end = performance.now() + 500; performance.now() < end;) task();
  const runs = Array.from({ length: 15 }, () => {
    const began = performance.now();
    task();
    return performance.now() - began;
  });
  return Math.min(...runs);
}

function example({ markets: T, products: J, draws: I }) {
  const random = new Random(1);
  const normals = (length) => Float64Array.from({ length }, () => random.normal());
  const columns = (length) => Array.from({ length: K }, () => normals(length));
  const agents = () => ({ weights: new Float64Array(I).fill(1 / I), traits: columns(I) });
  const data = {
    markets: Array.from({ length: T }, (_, t) => ({ first: t * J, size: J, agents: agents() })),
    shares: new Float64Array(T * J).fill(0.02),
    random: { columns: columns(T * J) },
    tastes: Array.from({ length: K }, (_, k) => ({ term: k, trait: k })),
  };
  return { data, at: { theta: new Float64Array(K).fill(0.7), delta: normals(T * J), multipliers: normals(T * J) } };
}

function kernelPass({ data, at }, threads) {
  const workspace = new Workspace(threads, 200_000);
  const kernels = new MarketKernels(workspace, data);
  for (const name of ['theta', 'delta', 'multipliers']) kernels[name].set(at[name]);
  const milliseconds = time(() => kernels.evaluate('all'));
  workspace.close();
  return milliseconds;
}

/** The pass's exponentials and multiply-adds, at the rates of the bare SIMD loops on data in cache. */
function machineLimit({ markets: T, products: J, draws: I }) {
  const workspace = new Workspace(1, 8);
  const { arena } = workspace;
  const { exponentiate, addProducts } = arena.kernels();
  const tile = () => arena.floats(12 * TILE_DRAWS).fill(-0.5).byteOffset;
  const [a, b, c, d] = [tile(), tile(), tile(), tile()];
  const repeated = (task) =>
    time(() => {
      for (let run = 0; run < 2000; run++) task();
    }) / 2000;
  const perExp = repeated(() => exponentiate(a, b, c, d, 512)) / 512;
  const perMultiplyAdd = repeated(() => addProducts(d, 12, b, 12, c, 12, TILE_DRAWS)) / (144 * TILE_DRAWS);
  workspace.close();
  // For each product and draw: utility K, share 1, x̄ K, κ̄ 1, y K, M K(K + 1)/2, two triangles (J + 1)/2 each,
  // and two mixed blocks 2K each.
  const multiplyAdds = 3 * K + 2 + (K * (K + 1)) / 2 + (J + 1) + 4 * K;
  return {
    nanosecondsPerExp: 1e6 * perExp,
    gigaflops: 2e-6 / perMultiplyAdd,
    limit: T * J * I * (perExp + multiplyAdds * perMultiplyAdd),
  };
}

export function kernelBenchmark(size) {
  const inputs = example(size);
  const plain = time(() => inputs.data.markets.forEach((_, market) => plainMarket(inputs.data, market, inputs.at)));
  return { plain, oneThread: kernelPass(inputs, 1), twoThreads: kernelPass(inputs, 2), ...machineLimit(size) };
}
