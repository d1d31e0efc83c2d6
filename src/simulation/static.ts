// A design with the dimensions of Dubé, Fox and Su's static Monte Carlo, though not their random numbers.
import { CholeskyDecomposition } from 'ml-matrix';
import { Random } from '../base/random.js';
import type { Agents } from '../derivatives/demand-data.js';
import { demandWorkspace } from '../derivatives/demand-workspace.js';
import { MarketKernels } from '../derivatives/market-kernels.js';

export interface StaticDesign {
  readonly markets: number;
  readonly products: number;
  readonly draws: number;
  /** The mean taste for the inside goods. A larger one shrinks the outside share. */
  readonly intercept: number;
  /** How strongly the cost shifters move with price. */
  readonly instrumentPower: number;
  readonly seed: number;
}

export const DEFAULT_DESIGN: StaticDesign = {
  markets: 50,
  products: 25,
  draws: 1000,
  intercept: 2,
  instrumentPower: 0.25,
  seed: 0,
};

type Columns = Record<string, Float64Array>;

export interface StaticEconomy {
  readonly spec: {
    readonly products: Columns;
    readonly agents: Columns;
    readonly linear: string;
    readonly random: string;
  };
  readonly truth: { readonly beta: Record<string, number>; readonly sigma: Record<string, number> };
}

const TERMS = ['1', 'x1', 'x2', 'x3', 'prices'];
const MEANS = [1.5, 1.5, 0.5, -3];
const VARIANCES = [0.5, 0.5, 0.5, 0.5, 0.2];
const CORRELATIONS = [
  [1, -0.8, 0.3],
  [-0.8, 1, 0.3],
  [0.3, 0.3, 1],
];
const COST_SHIFTERS = 6;

/** Each part has a stream of its own, so that changing one setting leaves the other parts as they were. */
const STREAMS = { characteristics: 1, shocks: 2, shifters: 3, draws: 4 };

function column(length: number, value: (row: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = value(row);
  return values;
}

/** The same in every market. */
function characteristics({ markets, products, seed }: StaticDesign): Float64Array[] {
  const random = new Random(seed, STREAMS.characteristics);
  const root = new CholeskyDecomposition(CORRELATIONS).lowerTriangularMatrix.to2DArray();
  const normals = Array.from({ length: products }, () => root.map(() => random.normal()));
  const values = normals.map((e) => root.map((row) => row[0] * e[0] + row[1] * e[1] + row[2] * e[2]));
  return root.map((_, k) => column(markets * products, (row) => values[row % products][k]));
}

/** z, x², x³, z², z³, Πx, Πz, z·x₁ and z·x₂. Functions of x alone that too few products make collinear are left out. */
function excludedInstruments(x: Float64Array[], z: Float64Array[], products: number): Float64Array[] {
  const product = (factors: Float64Array[]): Float64Array =>
    factors.reduce((a, b) => a.map((value, row) => value * b[row]));
  const powers = (columns: Float64Array[]): Float64Array[] =>
    [2, 3].flatMap((power) => columns.map((values) => values.map((value) => value ** power)));
  const ofX = [...powers(x), product(x)].slice(0, products - x.length - 1);
  const interactions = x
    .slice(0, 2)
    .flatMap((characteristic) => z.map((shifter) => product([shifter, characteristic])));
  return [...z, ...ofX.slice(0, 6), ...powers(z), ...ofX.slice(6), product(z), ...interactions];
}

function shares(design: StaticDesign, agents: Agents, terms: Float64Array[], delta: Float64Array): Float64Array {
  const data = {
    markets: Array.from({ length: design.markets }, (_, t) => ({
      first: t * design.products,
      size: design.products,
      agents,
    })),
    shares: delta.map(() => 1),
    random: { columns: terms },
    tastes: terms.map((_, k) => ({ term: k, trait: k })),
  };
  const workspace = demandWorkspace(data, 1);
  try {
    const kernels = new MarketKernels(workspace, data);
    kernels.theta.set(VARIANCES.map(Math.sqrt));
    kernels.delta.set(delta);
    kernels.evaluate('shares');
    return kernels.shares.slice();
  } finally {
    workspace.close();
  }
}

function numbered(prefix: string, columns: readonly Float64Array[]): Columns {
  return Object.fromEntries(columns.map((values, k) => [`${prefix}${k}`, values]));
}

export function staticTruth(intercept: number): StaticEconomy['truth'] {
  const means = [intercept, ...MEANS];
  return {
    beta: Object.fromEntries(TERMS.map((name, k) => [name, means[k]])),
    sigma: Object.fromEntries(TERMS.map((name, k) => [`${name},${name}`, Math.sqrt(VARIANCES[k])])),
  };
}

/** The economy, and its true mean utilities. */
export function generateStatic(design: StaticDesign): { economy: StaticEconomy; delta: Float64Array } {
  const { markets, products, draws, seed } = design;
  const rows = markets * products;
  const [shocks, shifters, tastes] = [STREAMS.shocks, STREAMS.shifters, STREAMS.draws].map(
    (stream) => new Random(seed, stream),
  );
  const x = characteristics(design);
  const xi = column(rows, () => shocks.normal());
  const u = column(rows, (row) => shocks.normal() + 1.1 * (x[0][row] + x[1][row] + x[2][row]));
  const prices = column(rows, (row) => Math.abs(0.5 * xi[row] + u[row]));
  const z = Array.from({ length: COST_SHIFTERS }, () =>
    column(rows, (row) => shifters.uniform() + design.instrumentPower * u[row]),
  );
  const terms = [column(rows, () => 1), ...x, prices];
  const means = [design.intercept, ...MEANS];
  const delta = column(rows, (row) => terms.reduce((sum, term, k) => sum + means[k] * term[row], xi[row]));
  const agents = {
    weights: column(draws, () => 1 / draws),
    traits: terms.map(() => column(draws, () => tastes.normal())),
  };
  const everywhere = (values: Float64Array): Float64Array => column(markets * draws, (row) => values[row % draws]);
  const formula = TERMS.join(' + ');
  const economy = {
    spec: {
      products: {
        market_ids: column(rows, (row) => Math.floor(row / products) + 1),
        product_ids: column(rows, (row) => (row % products) + 1),
        firm_ids: column(rows, (row) => (row % products) + 1),
        shares: shares(design, agents, terms, delta),
        ...Object.fromEntries(TERMS.slice(1).map((name, k) => [name, terms[k + 1]])),
        ...numbered('demand_instruments', excludedInstruments(x, z, products)),
      },
      agents: {
        market_ids: column(markets * draws, (row) => Math.floor(row / draws) + 1),
        weights: everywhere(agents.weights),
        ...numbered('nodes', agents.traits.map(everywhere)),
      },
      linear: formula,
      random: formula,
    },
    truth: staticTruth(design.intercept),
  };
  return { economy, delta };
}

/** Tables in PyBLP's layout. Every market has the same draws, which also generate the shares. */
export function simulateStatic(design: StaticDesign): StaticEconomy {
  return generateStatic(design).economy;
}
