// For each draw, the derivative of every equation here with respect to utilities has the form
//   L = diag(d) − Σ a·mask·b′,
// where a mask ties products of the same group. So an equation need only state its d, a and b. A sink turns them into
// the sums over draws of L, of L·V and of V′·L·V, where V holds the directions of θ.
import { addProducts, fill, row, takeTile, times, timesEachRow } from '../dense/tile';
import { addMultiple, dot } from '../dense/vector';
import { at, clear, get, mark, rewind, set, take, takeZeros } from '../memory';
import { Choices } from './choices';
import { Groups } from './groups';

@unmanaged
export class Sink {
  choices: Choices;
  /** Products × products; products × θ, or 0; and θ × θ, or 0. */
  byUtility: usize;
  byTheta: usize;
  thetaTheta: usize;
  /** A tile that multiplies L's columns, draw by draw, or 0. */
  columnScales: usize;
  /** λ, or 0. With λ the sink wants only λ′L: `byUtility` is one row, and `byTheta` is right once its rows are summed. */
  rowWeights: usize;

  /** Clears the outputs. */
  static create(choices: Choices, byUtility: usize, byTheta: usize, thetaTheta: usize, rowWeights: usize = 0): Sink {
    const self = changetype<Sink>(take(offsetof<Sink>() >> 2));
    const count = choices.demand.thetaCount;
    self.choices = choices;
    self.byUtility = byUtility;
    self.byTheta = byTheta;
    self.thetaTheta = thetaTheta;
    self.columnScales = 0;
    self.rowWeights = rowWeights;
    clear(byUtility, rowWeights ? choices.size : choices.size * choices.size);
    if (byTheta) clear(byTheta, choices.size * count);
    if (thetaTheta) clear(thetaTheta, count * count);
    return self;
  }

  addByTheta(product: i32, p: i32, value: f64): void {
    add(this.byTheta, product * this.choices.demand.thetaCount + p, this.rowWeight(product) * value);
  }

  /** L += diag(d) */
  addDiagonal(unscaled: usize): void {
    const position = mark();
    const d = this.scaled(unscaled);
    const choices = this.choices;
    const size = choices.size;
    for (let j = 0; j < size; j++) {
      add(
        this.byUtility,
        this.rowWeights ? j : j * size + j,
        this.rowWeight(j) * dot(row(d, j), choices.weights, choices.width),
      );
    }
    if (this.byTheta) this.addAlongTheta(d, choices.demand.x(choices.market), choices.demand.thetaCount);
    if (this.thetaTheta) this.addDiagonalCurvature(d);
    rewind(position);
  }

  /** byTheta_jp += Σ_i w d_j ∂u_j/∂θ_p for the first `count` parameters, with characteristics `x`. */
  addAlongTheta(d: usize, x: usize, count: i32): void {
    const position = mark();
    const choices = this.choices;
    const demand = choices.demand;
    const tastes = demand.tasteCount;
    const weighted = takeTile(tastes);
    const along = takeTile(1);
    const sums = takeZeros(choices.size * tastes);
    timesEachRow(weighted, choices.factors, tastes, choices.weights, choices.width);
    addProducts(sums, tastes, d, choices.size, weighted, tastes, choices.width);
    for (let j = 0; j < choices.size; j++) {
      for (let p = 0; p < count; p++) {
        if (choices.separable(p)) {
          this.addByTheta(j, p, get(x, j * demand.termCount + demand.term(p)) * get(sums, j * tastes + p));
          continue;
        }
        fill(along, 0, choices.width);
        choices.addAlong(along, row(d, j), p, j, x);
        this.addByTheta(j, p, dot(along, choices.weights, choices.width));
      }
    }
    rewind(position);
  }

  /** L −= a·mask·b′ */
  subtract(a: usize, unscaled: usize, groups: Groups): void {
    const position = mark();
    const b = this.scaled(unscaled);
    const choices = this.choices;
    const size = choices.size;
    const left = takeTile(size);
    if (this.rowWeights) this.contract(left, a, groups);
    else for (let n = 0; n < size; n++) times(row(left, n), row(a, groups.member(n)), choices.weights, choices.width);
    const right = groups.count > 1 ? takeTile(size) : b;
    if (groups.count > 1) groups.sort(right, b, choices.width);
    for (let h = 0; h < groups.count; h++) if (groups.sizeOf(h) > 0) this.subtractColumns(left, right, groups, h);
    rewind(position);
  }

  private rowWeight(product: i32): f64 {
    return this.rowWeights ? get(this.rowWeights, product) : 1;
  }

  /** w·Σ λ_j a_j over each group, in the row where the group begins. */
  private contract(left: usize, a: usize, groups: Groups): void {
    const width = this.choices.width;
    for (let g = 0; g < groups.count; g++) {
      if (groups.sizeOf(g) === 0) continue;
      const sum = row(left, groups.start(g));
      fill(sum, 0, width);
      for (let n = groups.start(g); n < groups.start(g + 1); n++)
        addMultiple(sum, this.rowWeight(groups.member(n)), row(a, groups.member(n)), width);
      times(sum, sum, this.choices.weights, width);
    }
  }

  private scaled(tile: usize): usize {
    if (!this.columnScales) return tile;
    const product = takeTile(this.choices.size);
    this.choices.times(product, tile, this.columnScales);
    return product;
  }

  /** The part of `subtract` in the columns of group h. */
  private subtractColumns(left: usize, right: usize, groups: Groups, h: i32): void {
    const position = mark();
    const choices = this.choices;
    const width = choices.width;
    const count = choices.demand.thetaCount;
    const columns = groups.sizeOf(h);
    const projected = takeTile(count);
    const projectedLeft = takeTile(count);
    const sums = take(max(choices.size, count) * max(columns, count));
    if (this.byTheta) choices.project(projected, right, groups, h);
    for (let g = groups.weights ? 0 : h; g < (groups.weights ? groups.count : h + 1); g++) {
      const weight = groups.weight(g, h);
      const top = groups.start(g);
      const rows = this.rowWeights ? min(1, groups.sizeOf(g)) : groups.sizeOf(g);
      if (weight === 0) continue;
      clear(sums, rows * columns);
      addProducts(sums, columns, row(left, top), rows, row(right, groups.start(h)), columns, width);
      for (let i = 0; i < rows; i++) {
        const target = at(this.byUtility, this.rowWeights ? 0 : groups.member(top + i) * choices.size);
        if (groups.count === 1) addMultiple(target, -weight, at(sums, i * columns), columns);
        else
          for (let n = 0; n < columns; n++)
            add(target, groups.member(groups.start(h) + n), -weight * get(sums, i * columns + n));
      }
      if (!this.byTheta) continue;
      clear(sums, rows * count);
      addProducts(sums, count, row(left, top), rows, projected, count, width);
      for (let i = 0; i < rows; i++)
        addMultiple(at(this.byTheta, groups.member(top + i) * count), -weight, at(sums, i * count), count);
      if (!this.thetaTheta) continue;
      choices.project(projectedLeft, left, groups, g);
      clear(sums, count * count);
      addProducts(sums, count, projectedLeft, count, projected, count, width);
      addMultiple(this.thetaTheta, -weight, sums, count * count);
    }
    rewind(position);
  }

  private addDiagonalCurvature(d: usize): void {
    const position = mark();
    const choices = this.choices;
    const count = choices.demand.thetaCount;
    const along = takeTile(choices.size);
    const projected = takeTile(count);
    for (let p = 0; p < count; p++) {
      for (let j = 0; j < choices.size; j++) {
        fill(row(along, j), 0, choices.width);
        choices.addAlong(row(along, j), row(d, j), p, j, choices.demand.x(choices.market));
      }
      choices.project(projected, along, choices.all, 0);
      addProducts(at(this.thetaTheta, p * count), count, choices.weights, 1, projected, count, choices.width);
    }
    rewind(position);
  }
}

export function add(array: usize, index: i32, value: f64): void {
  set(array, index, get(array, index) + value);
}
