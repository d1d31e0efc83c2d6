import { DifferencedCurvature } from '../model/program/differenced-curvature.js';
import { ParameterCurvature } from '../model/program/parameter-curvature.js';
import type { Variables } from '../model/program/parts.js';
import { Profile } from '../model/program/profile.js';
import { Program } from '../model/program/program.js';
import { Reduction } from '../model/program/reduction.js';
import { Workspace } from '../runtime/workspace.js';
import { BellmanTerm } from './bellman.js';
import { Parameters, parameterNames } from './parameters.js';
import { PathTerm } from './paths.js';
import type { DynamicProblem } from './problem.js';
import { ShockTerm } from './shocks.js';

/**
 * Minimises minus the log likelihood over θ, the Chebyshev weights, ξ and the types' remaining masses, subject to the
 * Bellman equation, the share equations and the masses' law of motion. It must be closed.
 */
export class DynamicProgram {
  readonly program = new Program(new Workspace(1, 0));
  readonly parameters: Parameters;
  readonly theta: Variables;
  readonly bellman: BellmanTerm;
  readonly pathTerm: PathTerm;
  readonly curvature: ParameterCurvature;
  readonly profile: Profile;

  constructor(readonly problem: DynamicProblem) {
    const { program } = this;
    const { panel, types } = problem;
    const parameters = (this.parameters = new Parameters(panel.units, types));
    const names = parameterNames(panel.products, types);
    const theta = (this.theta = program.addVariables({ name: 'theta', size: parameters.size, label: (i) => names[i] }));
    this.curvature = new ParameterCurvature(program, [theta]);
    this.bellman = new BellmanTerm(program, problem, parameters, theta);
    this.pathTerm = new PathTerm(program, panel, parameters, theta, this.bellman);
    const shocks = new ShockTerm(program, panel, parameters, theta, this.pathTerm);
    const reduction = new Reduction(program);
    new DifferencedCurvature(program, reduction, this.curvature, [this.bellman, this.pathTerm, shocks]);
    this.profile = new Profile(reduction);
  }

  /** Solves everything else at θ, with no memory of earlier points, and returns the objective. */
  startAt(theta: Float64Array): number {
    for (const group of this.program.variables) group.values.fill(0);
    this.program.changed();
    return this.profile.moveTo(theta);
  }

  /** By period and product. */
  xi(): Float64Array {
    const { paths, width } = this.pathTerm;
    return paths.values.filter((_, index) => index % width < this.parameters.products);
  }

  close(): void {
    this.program.workspace.close();
  }
}

export function withDynamicProgram<Result>(problem: DynamicProblem, use: (model: DynamicProgram) => Result): Result {
  const model = new DynamicProgram(problem);
  try {
    return use(model);
  } finally {
    model.close();
  }
}
