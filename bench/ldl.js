// Times the LDL′ on KKT matrices, each in a cold process: node bench/ldl.js [case ...]
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { Random } from '../dist/base/random.js';
import { Arena } from '../dist/runtime/arena.js';
import { analyse } from '../dist/sparsity/ldl.js';
import { compactKkt, controlKkt, liftedKkt } from '../test/sparsity/matrices.js';

const random = new Random(1);
const lifted = () => liftedKkt(random, { markets: 94, products: 24, draws: 20 });
const cases = {
  '94x24': () => compactKkt(random, { markets: 94, products: 24 }),
  '500x25': () => compactKkt(random, { markets: 500, products: 25, moments: 42 }),
  '2000x15': () => compactKkt(random, { markets: 2000, products: 15, moments: 42 }),
  '20x1000': () => compactKkt(random, { markets: 20, products: 1000, moments: 42 }),
  lifted,
  'lifted-no-blocks': () => ({ ...lifted(), blocks: undefined }),
  control: () => controlKkt(random, { steps: 25_000 }),
};

function timed(action) {
  const start = performance.now();
  const result = action();
  return [(performance.now() - start).toFixed(1), result];
}

function measure(name) {
  const { size, pattern, values, blocks } = cases[name]();
  // The kernels are loaded once for the whole library, so that is not counted here.
  Arena.acquire().release();
  const [analysis, ldl] = timed(() => analyse(size, pattern, blocks));
  const factors = Array.from({ length: values.length > 1e7 ? 2 : 6 }, () => timed(() => ldl.factor(values))[0]);
  const ones = () => new Float64Array(size).fill(1);
  const solves = [ones(), ones(), ones()].map((b) => timed(() => ldl.solve(b))[0]);
  const megabytes = (process.resourceUsage().maxRSS / 1024).toFixed(0);
  const residual = ldl.solveRefined(values, ones()).toExponential(0);
  console.log(`${name}: ${size} rows, ${values.length} entries, ${ldl.storedDoubles} doubles held, ${megabytes} MB`);
  console.log(
    `  ms: analyse ${analysis}, factor ${factors.join(' ')}, solve ${solves.join(' ')}; residual ${residual}`,
  );
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(cases);
const unknown = names.find((name) => !(name in cases));
if (unknown) throw new Error(`There is no case ${unknown}. Choose from ${Object.keys(cases).join(', ')}.`);
if (names.length === 1) measure(names[0]);
else
  for (const name of names)
    execFileSync(process.execPath, [fileURLToPath(import.meta.url), name], { stdio: 'inherit' });
