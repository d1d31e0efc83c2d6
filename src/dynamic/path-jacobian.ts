// The derivative of the periods' equations in their own variables. A period's variables are (ξ, the next z), and its
// equations use the period before only through z, so the matrix is block bidiagonal along each market:
//   [ A   0 ]                  [ ∂ odds / ∂z ]
//   [ C  −I ]  on the diagonal, [ ∂z′ / ∂z    ]  to its left.
import type { Pattern } from '../sparsity/pattern.js';
import type { Panel } from './panel.js';

export class PathJacobian {
  /** Variables in a period. */
  readonly width: number;
  /** Each period's A⁻¹. */
  readonly inverses: Float64Array;
  /** Each equation's derivatives in its period's ξ, and in the z that the period starts with. */
  readonly byXi: Float64Array;
  readonly byOdds: Float64Array;
  private readonly products: number;
  private readonly links: number;

  constructor(
    private readonly panel: Panel,
    types: number,
  ) {
    const products = (this.products = panel.products.length);
    this.links = types - 1;
    this.width = products + this.links;
    const periods = panel.opens.length;
    this.inverses = new Float64Array(periods * products * products);
    this.byXi = new Float64Array(periods * this.width * products);
    this.byOdds = new Float64Array(periods * this.width * this.links);
  }

  pattern(): Pattern {
    const [rows, columns]: number[][] = [[], []];
    this.eachEntry((row, column) => (rows.push(row), columns.push(column)));
    return { rows: Int32Array.from(rows), columns: Int32Array.from(columns) };
  }

  /** In the order of the pattern. */
  copyTo(values: Float64Array): void {
    let at = 0;
    this.eachEntry((_row, _column, value) => (values[at++] = value));
  }

  /** Forward in time. */
  solve(b: Float64Array): Float64Array {
    const { products, links, width, inverses, byXi, byOdds } = this;
    const [rest, x] = [b.slice(), new Float64Array(b.length)];
    for (let t = 0, first = 0; first < b.length; t++, first += width) {
      for (let row = first; row < first + width && !this.panel.opens[t]; row++)
        for (let k = 0; k < links; k++) rest[row] -= byOdds[row * links + k] * x[first - links + k];
      for (let j = 0; j < products; j++)
        for (let l = 0; l < products; l++)
          x[first + j] += inverses[(t * products + j) * products + l] * rest[first + l];
      for (let row = first + products; row < first + width; row++) {
        x[row] = -rest[row];
        for (let j = 0; j < products; j++) x[row] += byXi[row * products + j] * x[first + j];
      }
    }
    return x;
  }

  /** Backward in time. */
  solveTransposed(b: Float64Array): Float64Array {
    const { products, links, width, inverses, byXi, byOdds } = this;
    const [rest, x] = [b.slice(), new Float64Array(b.length)];
    for (let t = b.length / width - 1, first = t * width; t >= 0; t--, first -= width) {
      for (let row = first + products; row < first + width; row++) {
        x[row] = -rest[row];
        for (let j = 0; j < products; j++) rest[first + j] -= byXi[row * products + j] * x[row];
      }
      for (let j = 0; j < products; j++)
        for (let l = 0; l < products; l++)
          x[first + j] += inverses[(t * products + l) * products + j] * rest[first + l];
      for (let row = first; row < first + width && !this.panel.opens[t]; row++)
        for (let k = 0; k < links; k++) rest[first - links + k] -= byOdds[row * links + k] * x[row];
    }
    return x;
  }

  private eachEntry(visit: (row: number, column: number, value: number) => unknown): void {
    const { products, links, width, byXi, byOdds } = this;
    this.panel.opens.forEach((opens, t) => {
      for (let first = t * width, row = first; row < first + width; row++) {
        for (let k = 0; k < links && !opens; k++) visit(row, first - links + k, byOdds[row * links + k]);
        for (let j = 0; j < products; j++)
          if (links > 0 || first + j === row) visit(row, first + j, byXi[row * products + j]);
        if (row >= first + products) visit(row, row, -1);
      }
    });
  }
}
