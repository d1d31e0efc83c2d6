import { Random } from '../../src/base/random.js';

/** Random demand data with the given [products, draws] for each market, and a point at which to evaluate it. */
export function randomMarkets(seed, sizes, { terms = 3, traits = 4, tastes = 5 } = {}) {
  const random = new Random(seed);
  const normals = (length, scale = 1) => Float64Array.from({ length }, () => scale * random.normal());
  let rows = 0;
  const markets = sizes.map(([size, draws]) => {
    const weights = Float64Array.from({ length: draws }, () => random.between(0.5, 1.5) / draws);
    rows += size;
    return {
      first: rows - size,
      size,
      agents: { weights, traits: Array.from({ length: traits }, () => normals(draws)) },
    };
  });
  const data = {
    markets,
    shares: new Float64Array(rows).fill(1),
    random: { columns: Array.from({ length: terms }, () => normals(rows)) },
    tastes: Array.from({ length: tastes }, () => ({ term: random.integer(terms), trait: random.integer(traits) })),
  };
  return {
    data,
    at: { theta: normals(tastes, 0.6), delta: normals(rows).map((value) => value - 2), multipliers: normals(rows) },
  };
}
