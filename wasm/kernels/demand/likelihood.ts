// Minus the log likelihood of one market's choices, with its gradient and Hessian. Here the outside good is the market's
// last product, so every term is Σ λ_j log s_j: over the population with λ = −counts, and for a sampled consumer over
// the nodes with λ = −1 at the choice. The share kernels differentiate both.
import { fill } from '../dense/tile';
import { addMultiple } from '../dense/vector';
import { at, clear, copy, get, getInt, mark, rewind, set, take } from '../memory';
import { differentiate, HESSIAN, JACOBIAN } from './evaluate';
import { packed } from './hessian';
import { probabilities } from './probabilities';
import { Demand, Market } from './records';

/** As src/derivatives/likelihood-kernels.ts writes them. */
@unmanaged
class Likelihood {
  demand: Demand;
  samples: usize;
  /** The population's choices less the sample's, by row. */
  counts: usize;
  dimensions: i32;
  demographicCount: i32;
  pairTraitCount: i32;
  withDerivatives: i32;
}

@unmanaged
class Sample {
  size: i32;
  choices: usize;
  /** Demographics × consumers, and pair traits × products × consumers. */
  demographics: usize;
  pairTraits: usize;
  /** The rule for consumers: padded weights, and then a column for each dimension. */
  nodes: usize;
  nodeCount: i32;
  /** The value; the gradient in δ and θ; and the Hessian's blocks δδ, δθ and θθ, as in a market; end to end. */
  out: usize;
}

/** Adds Σ λ_j log s_j and its derivatives, for the draws of `market` and the λ in the demand's multipliers. */
function addLogShares(out: usize, demand: Demand, market: Market, withDerivatives: bool): void {
  const position = mark();
  const size = market.products;
  const count = demand.thetaCount;
  const delta = at(demand.delta, market.firstRow);
  const lambda = at(demand.multipliers, market.firstRow);
  const tiles = take(market.tiledSize());
  const shares = take(size + 1);
  probabilities(tiles, shares, demand, market, delta);
  if (withDerivatives) differentiate(demand, market, tiles, shares, JACOBIAN | HESSIAN);
  for (let j = 0; j < size; j++) {
    const weight = get(lambda, j);
    if (weight === 0) continue;
    set(out, 0, get(out, 0) + weight * Math.log(get(shares, j)));
    if (!withDerivatives) continue;
    addMultiple(at(out, 1), weight, at(market.byDelta, j * size), size);
    addMultiple(at(out, 1 + size), weight, at(market.byTheta, j * count), count);
  }
  if (withDerivatives) {
    const hessian = at(out, 1 + size + count);
    addMultiple(hessian, 1, market.deltaDelta, packed(size, 0));
    addMultiple(at(hessian, packed(size, 0)), 1, market.deltaTheta, size * count);
    addMultiple(at(hessian, packed(size, 0) + size * count), 1, market.thetaTheta, packed(count, 0));
  }
  rewind(position);
}

/** The market with the nodes for its draws. Demographics are left to fill in for each consumer. */
function consumerMarket(job: Likelihood, sample: Sample, market: Market): Market {
  const own = changetype<Market>(take(offsetof<Market>() >> 2));
  const draws = sample.nodeCount;
  memory.copy(changetype<usize>(own), changetype<usize>(market), offsetof<Market>());
  own.draws = draws;
  own.weights = sample.nodes;
  own.traits = take((job.dimensions + job.demographicCount) * draws);
  own.pairTraits = take(job.pairTraitCount * market.products * draws);
  copy(own.traits, at(sample.nodes, draws), job.dimensions * draws);
  return own;
}

/** Job: one market. */
export function likelihoodMarket(record: usize, index: i32): void {
  const job = changetype<Likelihood>(record);
  const sample = changetype<Sample>(job.samples + index * offsetof<Sample>());
  const demand = job.demand;
  const market = demand.market(index);
  const size = market.products;
  const count = demand.thetaCount;
  const lambda = at(demand.multipliers, market.firstRow);
  const withDerivatives = job.withDerivatives !== 0;
  clear(sample.out, withDerivatives ? 1 + size + count + packed(size + count, 0) : 1);
  clear(lambda, size);
  if (job.counts) {
    addMultiple(lambda, -1, at(job.counts, market.firstRow), size);
    addLogShares(sample.out, demand, market, withDerivatives);
    clear(lambda, size);
  }
  const own = consumerMarket(job, sample, market);
  const draws = own.draws;
  for (let i = 0; i < sample.size; i++) {
    for (let d = 0; d < job.demographicCount; d++) {
      fill(at(own.traits, (job.dimensions + d) * draws), get(sample.demographics, d * sample.size + i), draws);
    }
    for (let n = 0; n < job.pairTraitCount * size; n++)
      fill(at(own.pairTraits, n * draws), get(sample.pairTraits, n * sample.size + i), draws);
    set(lambda, getInt(sample.choices, i), -1);
    addLogShares(sample.out, demand, own, withDerivatives);
    set(lambda, getInt(sample.choices, i), 0);
  }
}
