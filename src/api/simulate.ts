import { checkOutsideShares, resolveDesign } from '../simulation/design.js';
import { simulateStatic, type StaticDesign, type StaticEconomy } from '../simulation/static.js';

export type SimulationOptions = Partial<StaticDesign>;
export type Simulation = StaticEconomy;

/** Seeded synthetic data: a spec that `estimate` takes, and the parameters that generated it. */
export function simulate(options: SimulationOptions = {}): Simulation {
  const design = resolveDesign(options);
  const economy = simulateStatic(design);
  checkOutsideShares(design, economy);
  return economy;
}
