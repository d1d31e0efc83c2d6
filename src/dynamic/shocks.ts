import { addToGradients, type ByGroup, type DifferencedTerm } from '../model/program/differenced-curvature.js';
import { slice, type Slice, type Variables } from '../model/program/parts.js';
import type { Program } from '../model/program/program.js';
import type { Panel } from './panel.js';
import type { Parameters } from './parameters.js';
import type { PathTerm } from './paths.js';

/**
 * Minus the log density of (ξ, ψ), less its constant: Σ (e₁² + e₂²) / 2 + log a + log c, with e₁ = ξ / a and
 * e₂ = (ψ − b·e₁) / c. A market's first period has no ψ, so the likelihood is conditional on it.
 */
export class ShockTerm implements DifferencedTerm {
  readonly inputs: readonly Slice<Variables>[];

  constructor(
    program: Program,
    private readonly panel: Panel,
    private readonly parameters: Parameters,
    private readonly theta: Variables,
    private readonly pathTerm: PathTerm,
  ) {
    this.inputs = [slice(theta), slice(pathTerm.paths)];
    program.addTerm(this);
  }

  evaluate(): number {
    return this.sum(0, new Float64Array(this.theta.size));
  }

  addGradient(): void {
    addToGradients(this.lagrangianGradient(1));
  }

  lagrangianGradient(objectiveFactor: number): ByGroup {
    const gradients = new Map(this.inputs.map(({ group }) => [group, new Float64Array(group.size)]));
    const [byTheta, byPaths] = gradients.values();
    this.sum(objectiveFactor, byTheta, byPaths);
    return gradients;
  }

  /** The objective. Adds `factor` times its gradient. */
  private sum(factor: number, byTheta: Float64Array, byPaths?: Float64Array): number {
    const { parameters } = this;
    const { products, logA, logC } = parameters;
    const { prices, opens } = this.panel;
    const { paths, width } = this.pathTerm;
    const theta = this.theta.values;
    const [a, b, c] = [Math.exp(theta[logA]), theta[parameters.b], Math.exp(theta[logC])];
    let total = 0;
    for (let t = 0; t < opens.length; t++) {
      for (let j = 0; j < products && !opens[t]; j++) {
        const first = paths.values[t * width + j] / a;
        const surprise = prices[t * products + j] - parameters.forecast(theta, j, prices, (t - 1) * products);
        const second = (surprise - b * first) / c;
        total += (first * first + second * second) / 2 + theta[logA] + theta[logC];
        if (!byPaths) continue;
        const byFirst = factor * (first - (second * b) / c);
        byPaths[t * width + j] = byFirst / a;
        byTheta[logA] += factor - byFirst * first;
        byTheta[parameters.b] -= (factor * second * first) / c;
        byTheta[logC] += factor * (1 - second * second);
        parameters.addForecastGradient(byTheta, j, prices, (t - 1) * products, (-factor * second) / c);
      }
    }
    return total;
  }
}
