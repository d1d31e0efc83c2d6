// The share equations' derivatives with nests, transformed coefficients or traits that vary by product.
import { packed, subtractOuterProducts } from '../demand/hessian';
import { reciprocalShare } from '../demand/probabilities';
import { Demand, Market } from '../demand/records';
import { NORMAL } from '../demand/utilities';
import { addTimes, fill, row, takeTile, times } from '../dense/tile';
import { addMultiple, dot, setMultiple } from '../dense/vector';
import { at, copy, get, getInt, mark, rewind, take } from '../memory';
import { Choices } from './choices';
import { add, Sink } from './sink';

/** Adds f ∘ d log P to a sink. `work` is a tile to spare. */
function addLogProbabilities(sink: Sink, f: usize, work: usize): void {
  const choices = sink.choices;
  choices.sharpen(work, f, 0);
  sink.addDiagonal(work);
  sink.subtract(f, choices.p, choices.all);
  if (!choices.nested()) return;
  choices.sharpen(work, f, -1);
  sink.subtract(work, choices.within, choices.nests);
}

/** ∂log s/∂δ, and ∂log s/∂θ unless `byTheta` is 0. */
export function generalJacobian(
  byDelta: usize,
  byTheta: usize,
  demand: Demand,
  market: Market,
  delta: usize,
  shares: usize,
): void {
  const position = mark();
  const size = market.products;
  const count = demand.thetaCount;
  const choices = Choices.create(demand, market, delta);
  const sink = Sink.create(choices, byDelta, byTheta, 0);
  const work = takeTile(size);
  while (choices.next()) addLogProbabilities(sink, choices.p, work);
  for (let j = 0; j < size; j++) {
    const reciprocal = reciprocalShare(get(shares, j));
    setMultiple(at(byDelta, j * size), reciprocal, at(byDelta, j * size), size);
    if (byTheta) setMultiple(at(byTheta, j * count), reciprocal, at(byTheta, j * count), count);
  }
  rewind(position);
}

/** ρ also enters R through σ and γ, by E = σ² P (κ − κ̄_nest), and its own direction log C changes with θ. */
function addRhoCurvature(sink: Sink, deviations: usize, work: usize): void {
  const position = mark();
  const choices = sink.choices;
  const count = choices.demand.thetaCount;
  const projected = takeTile(count);
  for (let rho = choices.demand.tasteCount; rho < count; rho++) {
    for (let j = 0; j < choices.size; j++) {
      fill(row(work, j), 0, choices.width);
      if (choices.rho(j) !== rho) continue;
      addTimes(row(work, j), choices.sigma(j) * choices.sigma(j), row(choices.p, j), row(deviations, j), choices.width);
      add(sink.byTheta, j * count + rho, dot(row(work, j), choices.weights, choices.width));
    }
    choices.project(projected, work, choices.all, 0);
    for (let p = 0; p < count; p++) {
      const sum = dot(row(projected, p), choices.weights, choices.width);
      add(sink.thetaTheta, p * count + rho, sum);
      add(sink.thetaTheta, rho * count + p, sum);
    }
  }
  rewind(position);
}

/** Σ_j R_j ∇²u_j, which only transformed coefficients have. */
function addTransformCurvature(sink: Sink, gradient: usize): void {
  const position = mark();
  const choices = sink.choices;
  const demand = choices.demand;
  const market = choices.market;
  const width = choices.width;
  const weighted = takeTile(1);
  const product = takeTile(1);
  for (let k = 0; k < demand.termCount; k++) {
    if (getInt(demand.transforms, k) === NORMAL) continue;
    fill(weighted, 0, width);
    for (let j = 0; j < choices.size; j++)
      addMultiple(weighted, get(demand.x(market), j * demand.termCount + k), row(gradient, j), width);
    times(weighted, weighted, row(choices.curves, k), width);
    times(weighted, weighted, choices.weights, width);
    for (let p = 0; p < demand.tasteCount; p++) {
      if (demand.term(p) !== k) continue;
      times(product, weighted, demand.trait(market, p, choices.first), width);
      for (let q = 0; q < demand.tasteCount; q++) {
        if (demand.term(q) === k)
          add(sink.thetaTheta, p * demand.thetaCount + q, dot(product, demand.trait(market, q, choices.first), width));
      }
    }
  }
  rewind(position);
}

/** As `hessian`. With R = ∂(κ′P)/∂u: dR = R ∘ d log P − P (R′v) − γσ P Σ_nest C (κ − κ̄_nest) v. */
export function generalHessian(demand: Demand, market: Market, delta: usize, shares: usize): void {
  const position = mark();
  const size = market.products;
  const count = demand.thetaCount;
  const lambda = at(demand.multipliers, market.firstRow);
  const choices = Choices.create(demand, market, delta);
  const sink = Sink.create(choices, take(size * size), market.deltaTheta, take(count * count));
  const kappa = takeTile(size);
  const gradient = takeTile(size);
  const work = takeTile(size);
  while (choices.next()) {
    for (let j = 0; j < size; j++) fill(row(kappa, j), get(lambda, j) * reciprocalShare(get(shares, j)), choices.width);
    choices.utilityGradient(gradient, kappa);
    addLogProbabilities(sink, gradient, work);
    sink.subtract(choices.p, gradient, choices.all);
    addTransformCurvature(sink, gradient);
    if (!choices.nested()) continue;
    addRhoCurvature(sink, kappa, work);
    choices.sharpen(work, choices.p, 0);
    choices.sharpen(work, work, -1);
    choices.times(kappa, kappa, choices.within);
    sink.subtract(work, kappa, choices.nests);
  }
  for (let j = 0; j < size; j++) copy(at(market.deltaDelta, packed(j, 0)), at(sink.byUtility, j * size), j + 1);
  for (let p = 0; p < count; p++) copy(at(market.thetaTheta, packed(p, 0)), at(sink.thetaTheta, p * count), p + 1);
  subtractOuterProducts(demand, market, lambda);
  rewind(position);
}
