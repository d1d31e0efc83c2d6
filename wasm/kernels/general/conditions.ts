// Bertrand's first-order conditions. With margins m = p − c, α = ∂u/∂p and ownership O, for each draw
//   A_j = Σ_k O_jk P_k m_k      B_jh = Σ_{k in nest h} O_jk C_k m_k      e_j = σ m_j − γ B_j,nest(j) − A_j
// and F_j = Σ_i w P_j (1 + α_j e_j) is the derivative of the firm's profit in p_j.
import { tasteUtilities } from '../demand/utilities';
import { addConstant, addTimes, fill, row, takeTile, times } from '../dense/tile';
import { addMultiple, dot, setMultiple } from '../dense/vector';
import { copy, get, mark, rewind, take } from '../memory';
import { Choices } from './choices';
import { Groups } from './groups';
import { Sink } from './sink';

/** The tiles of one market's conditions. */
@unmanaged
export class Conditions {
  choices: Choices;
  firms: Groups;
  margins: usize;
  /** α, G = αP, P ∘ m, e, and f = P + G ∘ e. */
  alpha: usize;
  g: usize;
  pm: usize;
  e: usize;
  f: usize;
  /** A by firm, and B_j,nest(j) by product. */
  firmSums: usize;
  ownNest: usize;
  left: usize;
  right: usize;

  static create(choices: Choices, firms: Groups, margins: usize): Conditions {
    const self = changetype<Conditions>(take(offsetof<Conditions>() >> 2));
    self.choices = choices;
    self.firms = firms;
    self.margins = margins;
    self.alpha = takeTile(choices.size);
    self.g = takeTile(choices.size);
    self.pm = takeTile(choices.size);
    self.e = takeTile(choices.size);
    self.f = takeTile(choices.size);
    self.firmSums = takeTile(firms.count);
    self.ownNest = takeTile(choices.nested() ? choices.size : 0);
    self.left = takeTile(choices.size);
    self.right = takeTile(choices.size);
    return self;
  }

  evaluate(randomSlopes: usize, meanSlopes: usize): void {
    const choices = this.choices;
    const width = choices.width;
    tasteUtilities(this.alpha, randomSlopes, choices.tastes, choices.demand, choices.market, choices.first, width);
    for (let j = 0; j < choices.size; j++) {
      addConstant(row(this.alpha, j), get(meanSlopes, j), width);
      times(row(this.g, j), row(this.alpha, j), row(choices.p, j), width);
      setMultiple(row(this.pm, j), get(this.margins, j), row(choices.p, j), width);
    }
    if (choices.nested()) this.fillOwnNest();
    this.firms.sum(this.firmSums, this.pm, width);
    for (let j = 0; j < choices.size; j++) {
      const e = row(this.e, j);
      fill(e, choices.sigma(j) * get(this.margins, j), width);
      addMultiple(e, -1, row(this.firmSums, this.firms.of(j)), width);
      if (choices.nested()) addMultiple(e, 1 - choices.sigma(j), row(this.ownNest, j), width);
      copy(row(this.f, j), row(choices.p, j), width);
      addTimes(row(this.f, j), 1, row(this.g, j), e, width);
    }
  }

  /** ∂F/∂m = diag(σG) − G·O·P′ − γG·(O within the nest)·C′ */
  addByMargin(sink: Sink): void {
    const choices = this.choices;
    choices.sharpen(this.left, this.g, 0);
    sink.addDiagonal(this.left);
    sink.subtract(this.g, choices.p, this.firms);
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.left, this.g, h, 1, -1, false);
      this.restrict(this.right, choices.within, h, 0, 1, false);
      sink.subtract(this.left, this.right, this.firms);
    }
  }

  /** dF = f ∘ d log P − G (dA + γ dB) + P e dα, and ρ's part through σ and γ. */
  addByDemand(sink: Sink, randomSlopes: usize): void {
    const choices = this.choices;
    const width = choices.width;
    // dA has a part −A v̄, which joins f's part in v̄ to spare a product of J × J.
    choices.sharpen(this.left, this.f, 0);
    sink.addDiagonal(this.left);
    for (let j = 0; j < choices.size; j++) {
      copy(row(this.left, j), row(this.f, j), width);
      addTimes(row(this.left, j), -1, row(this.g, j), row(this.firmSums, this.firms.of(j)), width);
    }
    sink.subtract(this.left, choices.p, choices.all);
    choices.sharpen(this.right, this.pm, 0);
    sink.subtract(this.g, this.right, this.firms);
    if (choices.nested()) this.addNestParts(sink);
    if (!sink.byTheta) return;
    choices.times(this.left, choices.p, this.e);
    sink.addAlongTheta(this.left, randomSlopes, choices.demand.tasteCount);
  }

  private addNestParts(sink: Sink): void {
    const position = mark();
    const choices = this.choices;
    const width = choices.width;
    const sums = takeTile(this.firms.count);
    for (let j = 0; j < choices.size; j++) {
      const sigma = choices.sigma(j);
      const left = row(this.left, j);
      times(left, row(this.g, j), row(this.ownNest, j), width);
      const difference =
        get(this.margins, j) * dot(row(this.g, j), choices.weights, width) - dot(left, choices.weights, width);
      if (sink.byTheta) sink.addByTheta(j, choices.rho(j), sigma * sigma * difference);
      setMultiple(left, sigma * (1 - sigma), left, width);
      addMultiple(left, sigma - 1, row(this.f, j), width);
    }
    sink.subtract(this.left, choices.within, choices.nests);
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.right, choices.within, h, 0, 1, true);
      this.firms.sum(sums, this.right, width);
      this.restrict(this.left, this.g, h, 1, -1, false);
      choices.sharpen(this.left, this.left, 0);
      sink.subtract(this.left, this.right, this.firms);
      for (let j = 0; j < choices.size; j++)
        times(row(this.left, j), row(this.g, j), row(sums, this.firms.of(j)), width);
      this.restrict(this.right, choices.p, h, -1, 1, false);
      sink.subtract(this.left, this.right, choices.all);
    }
    rewind(position);
  }

  private fillOwnNest(): void {
    const choices = this.choices;
    for (let h = 0; h < choices.demand.nestCount; h++) {
      if (choices.nests.sizeOf(h) === 0) continue;
      this.restrict(this.right, choices.within, h, 0, 1, true);
      this.firms.sum(this.firmSums, this.right, choices.width);
      for (let n = choices.nests.start(h); n < choices.nests.start(h + 1); n++) {
        const j = choices.nests.member(n);
        copy(row(this.ownNest, j), row(this.firmSums, this.firms.of(j)), choices.width);
      }
    }
  }

  /** out = (perSigma·σ + constant)·tile in nest h, times the margin if asked, and 0 in the other nests. */
  private restrict(out: usize, tile: usize, h: i32, perSigma: f64, constant: f64, withMargin: bool): void {
    const choices = this.choices;
    for (let j = 0; j < choices.size; j++) {
      const factor = (perSigma * choices.sigma(j) + constant) * (withMargin ? get(this.margins, j) : 1);
      setMultiple(row(out, j), choices.nests.of(j) === h ? factor : 0, row(tile, j), choices.width);
    }
  }
}
