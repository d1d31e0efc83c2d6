// Run with --expose-gc and a solver's name. Prints the memory in use before and after a thousand solves of every ending.
import { chooseSolver } from '../../dist/solvers/choose.js';

const { run } = await chooseSolver(process.argv[2]);
const n = 200;
const indices = Int32Array.from({ length: n }, (_, j) => j);
const nlp = {
  variableCount: n,
  constraintCount: 1,
  start: new Float64Array(n).fill(1),
  jacobianPattern: { rows: new Int32Array(n), columns: indices },
  hessianPattern: { rows: indices, columns: indices },
  objective: (x) => x.reduce((sum, value) => sum + value * value, 0),
  gradient: (x, out) => out.set(x.map((value) => 2 * value)),
  constraints: (x, out) => out.fill(x.reduce((sum, value) => sum + value, -1)),
  jacobian: (_, out) => out.fill(1),
  hessian: (_x, factor, _multipliers, out) => out.fill(2 * factor),
};
const endings = {};

function fail({ iteration }) {
  if (iteration > 0) throw new Error('thrown');
}

function ending(k) {
  try {
    return run(k % 50 === 1 ? { ...nlp, objective: () => NaN } : nlp, k % 50 === 2 ? { onIteration: fail } : {}).status;
  } catch (error) {
    return error.message;
  }
}

async function bytesAfter(count) {
  for (let k = 0; k < count; k++) {
    const name = ending(k);
    endings[name] = (endings[name] ?? 0) + 1;
  }
  // Buffers are freed after a collection, not during it.
  for (let pass = 0; pass < 3; pass++) await new Promise((resolve) => setTimeout(resolve, 10, globalThis.gc()));
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}

console.log(JSON.stringify({ before: await bytesAfter(300), after: await bytesAfter(1000), endings }));
