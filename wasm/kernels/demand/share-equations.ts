// One market's share equations in δ alone. Probabilities computed at an anchor δ⁰ serve nearby points without a new
// exponential for each draw: P_j(δ) ∝ P_j(δ⁰)·exp(δ_j − δ⁰_j). Not so with nests.
import { factorLu, solveLu } from '../dense/lu';
import { addProducts, divide, fill, row, sumRows, takeTile, TILE_DRAWS, times } from '../dense/tile';
import { addMultiple, setMultiple } from '../dense/vector';
import { generalJacobian } from '../general/shares';
import { at, clear, copy, get, mark, rewind, set, take } from '../memory';
import { deltaJacobian } from './jacobian';
import { probabilities } from './probabilities';
import { Demand, Market } from './records';

/** Further from the anchor than this, probabilities that underflowed there could matter. */
const REACH = 30.0;

@unmanaged
export class ShareEquations {
  demand: Demand;
  market: Market;
  size: i32;
  evaluations: i32;
  anchored: bool;
  tiles: usize;
  anchor: usize;
  /** These three end with the outside good. */
  growth: usize;
  shares: usize;
  observed: usize;
  factors: usize;
  pivots: usize;
  /** Where each iteration's residual goes, or 0; how many fit there; and how many there have been. */
  trace: usize;
  room: i32;
  iterations: i32;

  static create(demand: Demand, market: Market): ShareEquations {
    const self = changetype<ShareEquations>(take(offsetof<ShareEquations>() >> 2));
    const size = market.products;
    self.demand = demand;
    self.market = market;
    self.size = size;
    self.evaluations = 0;
    self.trace = <usize>get(market.inversion, 2);
    self.room = <i32>get(market.inversion, 3);
    self.iterations = 0;
    self.anchored = false;
    self.tiles = take(market.tiledSize());
    self.anchor = take(size);
    self.growth = take(size + 1);
    self.shares = take(size + 1);
    self.observed = take(size + 1);
    self.factors = take(size * size);
    self.pivots = take(size);
    copy(self.observed, at(demand.observed, market.firstRow), size);
    let outside = 0.0;
    for (let i = 0; i < market.draws; i++) outside += get(market.weights, i);
    for (let j = 0; j < size; j++) outside -= get(self.observed, j);
    set(self.observed, size, outside);
    return self;
  }

  /** out = log s − log S. Returns the same for the outside good. */
  residuals(out: usize, delta: usize): f64 {
    this.evaluations++;
    if (this.withinReach(delta)) this.sharesFromAnchor();
    else this.anchorAt(delta);
    for (let j = 0; j < this.size; j++) set(out, j, Math.log(get(this.shares, j) / get(this.observed, j)));
    return Math.log(get(this.shares, this.size) / get(this.observed, this.size));
  }

  /** Records an iteration's largest residual, if anyone is watching. */
  note(error: f64): void {
    if (!this.trace) return;
    if (this.iterations < this.room) set(this.trace, this.iterations, error);
    this.iterations++;
  }

  nested(): bool {
    return this.demand.nestCount > 0;
  }

  /** out = (1 − ρ)(log s − log S): minus the contraction's step. */
  contractionResiduals(out: usize, delta: usize): void {
    this.residuals(out, delta);
    if (!this.nested()) return;
    for (let j = 0; j < this.size; j++) set(out, j, get(out, j) / this.demand.sharpness(this.market, j));
  }

  /** out = log(s_j/s_0) − log(S_j/S_0), which plain logit would make linear in δ. */
  oddsResiduals(out: usize, delta: usize): void {
    const outside = this.residuals(out, delta);
    for (let j = 0; j < this.size; j++) set(out, j, get(out, j) - outside);
  }

  /** Factors the Jacobian of `oddsResiduals` at δ, which must be the point last evaluated. */
  factorJacobian(delta: usize): void {
    const position = mark();
    const size = this.size;
    if (this.nested()) generalJacobian(this.factors, 0, this.demand, this.market, delta, this.shares);
    else {
      this.moveAnchor(delta);
      deltaJacobian(this.factors, this.market, this.tiles, this.shares);
    }
    // ∂s_0 = −Σ_j ∂s_j
    const outside = take(size);
    clear(outside, size);
    for (let j = 0; j < size; j++) addMultiple(outside, get(this.shares, j), at(this.factors, j * size), size);
    for (let j = 0; j < size; j++) addMultiple(at(this.factors, j * size), 1 / get(this.shares, size), outside, size);
    factorLu(this.factors, size, this.pivots);
    rewind(position);
  }

  solveJacobian(b: usize): void {
    solveLu(this.factors, this.size, this.pivots, b, 1);
  }

  private withinReach(delta: usize): bool {
    if (!this.anchored || this.nested()) return false;
    for (let j = 0; j < this.size; j++) {
      const distance = get(delta, j) - get(this.anchor, j);
      if (!(abs(distance) <= REACH)) return false;
      set(this.growth, j, Math.exp(distance));
    }
    return true;
  }

  private anchorAt(delta: usize): void {
    probabilities(this.tiles, this.shares, this.demand, this.market, delta);
    this.markAnchor(delta);
  }

  private markAnchor(delta: usize): void {
    copy(this.anchor, delta, this.size);
    for (let j = 0; j <= this.size; j++) set(this.growth, j, 1);
    this.anchored = true;
  }

  private sharesFromAnchor(): void {
    const position = mark();
    const market = this.market;
    const sums = takeTile(1);
    clear(this.shares, this.size + 1);
    for (let first = 0; first < market.draws; first += TILE_DRAWS) {
      const tile = market.tile(this.tiles, first);
      const width = market.width(first);
      sumRows(sums, this.growth, tile, this.size + 1, width);
      divide(sums, at(market.weights, first), sums, width);
      addProducts(this.shares, 1, tile, this.size + 1, sums, 1, width);
    }
    for (let j = 0; j <= this.size; j++) set(this.shares, j, get(this.shares, j) * get(this.growth, j));
    rewind(position);
  }

  /** Makes the tiles the probabilities at the point last evaluated. */
  private moveAnchor(delta: usize): void {
    let moved = false;
    for (let j = 0; j < this.size; j++) if (get(this.growth, j) !== 1) moved = true;
    if (!moved) return;
    const position = mark();
    const market = this.market;
    const sums = takeTile(1);
    const ones = takeTile(1);
    fill(ones, 1, TILE_DRAWS);
    for (let first = 0; first < market.draws; first += TILE_DRAWS) {
      const tile = market.tile(this.tiles, first);
      const width = market.width(first);
      sumRows(sums, this.growth, tile, this.size + 1, width);
      divide(sums, ones, sums, width);
      for (let j = 0; j <= this.size; j++) {
        times(row(tile, j), row(tile, j), sums, width);
        setMultiple(row(tile, j), get(this.growth, j), row(tile, j), width);
      }
    }
    this.markAnchor(delta);
    rewind(position);
  }
}
