import { dot } from '../base/linear-algebra.js';
import { sharesIn } from './panel.js';
import type { DynamicProgram } from './program.js';

/**
 * The mean over all rows of ∂ log s_j / ∂ log p_j, at the model's point. A price moves its product's utility by −α, and
 * every product's by −∂v/∂p_j. ξ and the consumers who remain are held fixed.
 */
export function meanOwnElasticity({ problem, parameters, theta, bellman, pathTerm }: DynamicProgram): number {
  const { panel } = problem;
  const { products, types, units } = parameters;
  const { grid, weights } = bellman;
  let total = 0;
  for (let t = 0; t < panel.opens.length; t++) {
    const [period, shares, prices] = [pathTerm.load(t), sharesIn(panel, t), panel.prices.subarray(t * products)];
    for (let j = 0; j < products; j++) {
      // d log s_j = d log(s_j / s_0) − Σ_l s_l d log(s_l / s_0)
      period.pullBack(
        period.outputs.map((_, l) => (l < products ? Number(l === j) - shares[l] : 0)),
        0,
      );
      const slopes = grid.basis(prices, j);
      let slope = 0;
      for (let k = 0; k < types; k++) {
        const waiting = dot(slopes, weights.values.subarray(k * grid.size));
        slope -= theta.values[parameters.alpha + k] * period.byUtility[k * products + j];
        for (let l = 0; l < products; l++) slope -= waiting * period.byUtility[k * products + l];
      }
      total += slope * (prices[j] + units.centres[j] / units.scale);
    }
  }
  return total / panel.prices.length;
}
