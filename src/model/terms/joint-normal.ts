import { addMultiple, dot } from '../../base/linear-algebra.js';
import { addToGradients, type ByGroup, type DifferencedTerm } from '../program/differenced-curvature.js';
import { slice, type Slice, type Variables } from '../program/parts.js';
import type { Program } from '../program/program.js';
import type { Residuals } from './residuals.js';

/** price = Qγ + η, less the absorbed effects, where Q is the instruments' orthonormal basis. */
interface PriceEquation {
  readonly prices: Float64Array;
  readonly basis: readonly Float64Array[];
  readonly gamma: Variables;
}

/** −Σ log φ(ξ, η; Ω), with ξ = a·e₁ and η = b·e₁ + c·e₂ for independent standard normals. `root` holds a, b and c. */
export class JointNormal implements DifferencedTerm {
  readonly inputs: readonly Slice<Variables>[];

  constructor(
    program: Program,
    private readonly demand: Residuals,
    private readonly price: PriceEquation,
    private readonly root: Variables,
  ) {
    this.inputs = [demand.outcome, demand.coefficients, price.gamma, root].map((group) => slice(group));
    program.addTerm(this);
  }

  /** Sets γ by least squares, and Ω to the errors' second moments. */
  fit(): void {
    const { prices, basis, gamma } = this.price;
    gamma.values.set(basis.map((column) => dot(column, prices)));
    const [xi, eta] = [this.demand.errors(), this.priceErrors()];
    const a = Math.sqrt(dot(xi, xi) / xi.length);
    const b = dot(xi, eta) / xi.length / a;
    this.root.values.set([a, b, Math.sqrt(dot(eta, eta) / xi.length - b * b)]);
  }

  evaluate(): number {
    const [a, , c] = this.root.values;
    const [first, second] = this.standardised();
    return (
      first.length * (Math.log(2 * Math.PI) + Math.log(a) + Math.log(c)) + (dot(first, first) + dot(second, second)) / 2
    );
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    const [a, b, c] = this.root.values;
    const [first, second] = this.standardised();
    const byEta = second.map((value) => (objectiveFactor * value) / c);
    const byXi = first.map((value, row) => (objectiveFactor * value - b * byEta[row]) / a);
    const count = objectiveFactor * first.length;
    return new Map([
      ...this.demand.pullBack(byXi),
      [this.price.gamma, Float64Array.from(this.price.basis, (column) => -dot(column, byEta))],
      [this.root, Float64Array.of(count / a - dot(byXi, first), -dot(byEta, first), count / c - dot(byEta, second))],
    ]);
  }

  addGradient(): void {
    addToGradients(this.lagrangianGradient(1));
  }

  private priceErrors(): Float64Array {
    const { prices, basis, gamma } = this.price;
    const errors = prices.slice();
    basis.forEach((column, m) => addMultiple(errors, -gamma.values[m], column));
    return errors;
  }

  /** e₁ and e₂. */
  private standardised(): [Float64Array, Float64Array] {
    const [a, b, c] = this.root.values;
    const first = this.demand.errors().map((value) => value / a);
    return [first, this.priceErrors().map((value, row) => (value - b * first[row]) / c)];
  }
}
