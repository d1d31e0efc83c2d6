import { InputError } from '../base/errors.js';
import { addLinearMoments, type Equations, type SearchProgram } from './equations.js';
import type { Problem } from './problem.js';
import { addTransposed } from './program/blocks.js';
import { DifferencedCurvature, type DifferencedTerm } from './program/differenced-curvature.js';
import { ParameterCurvature } from './program/parameter-curvature.js';
import type { Variables } from './program/parts.js';
import { gather, Program } from './program/program.js';
import { LiftedPricing } from './terms/lifted-pricing.js';
import { LiftedShares } from './terms/lifted-shares.js';
import { addDemandVariables } from './terms/variables.js';

/** Refuses, by name, what the lifted formulation does not cover. */
export function checkLiftable({ nests, random, tastes, supply, micro, extraMoments }: Problem): void {
  const features = {
    nests,
    'transformed coefficients': random.distributions?.some((name) => name !== 'normal'),
    'demographics that vary by product': tastes.some((taste) => taste.byProduct),
    'covariance restrictions': supply?.covariance,
    'micro moments': micro,
    'extra moments': extraMoments,
  };
  const used = Object.entries(features).flatMap(([name, present]) => (present ? [name] : []));
  if (used.length > 0)
    throw new InputError(`The lifted formulation does not cover ${used.join(' or ')}. Use formulation "compact".`);
}

/** What an estimator adds to the lifted equations. */
interface LiftedObjective {
  /** Those of its terms that have no Hessian of their own. */
  readonly differenced?: readonly DifferencedTerm[];
  /** Takes over whatever else the compact objective depends on, such as its weights. */
  follow?(): unknown;
}

function liftedEquations({ workspace, effort }: Program, problem: Problem): Equations {
  const program = new Program(workspace, effort);
  const variables = addDemandVariables(program, problem);
  const shares = new LiftedShares(program, problem, variables.theta, variables.delta);
  const pricing = problem.supply && new LiftedPricing(program, problem, problem.supply, shares, variables);
  return { ...variables, program, equations: addLinearMoments(program, problem, variables, pricing?.costs) };
}

/** Each group of `from` with the group of the same name in `to`. */
function namesakes<Group extends { name: string }>(from: readonly Group[], to: readonly Group[]): [Group, Group][] {
  return from.flatMap((group) =>
    to.filter(({ name }) => name === group.name).map((other): [Group, Group] => [group, other]),
  );
}

/**
 * The MPEC with auxiliary variables u, n, d, si and A, beside the compact program for the same problem. The compact one
 * inverts the shares, and solves for costs, whenever this one must be made feasible.
 */
export class Lifting {
  readonly model: Equations;
  private readonly objective: LiftedObjective;

  constructor(
    problem: Problem,
    readonly compact: SearchProgram,
    addObjective: (lifted: Equations) => LiftedObjective,
  ) {
    this.model = liftedEquations(compact.program, problem);
    this.objective = addObjective(this.model);
    const { program, free } = this.model;
    const { differenced } = this.objective;
    if (!differenced) return;
    // In the variables that they share, the two programs have the same tangents.
    const tangent = (group: Variables, direction: number): Float64Array => {
      this.project();
      return compact.reduction.tangent(namesakes([group], compact.program.variables)[0][1], direction);
    };
    new DifferencedCurvature(program, { free, tangent }, new ParameterCurvature(program, free), differenced);
  }

  /** Moves the compact program to this one's point. */
  project(): void {
    const { program } = this.compact;
    program.moveTo(gather(namesakes(program.variables, this.model.program.variables), ([, lifted]) => lifted.values));
  }

  /** Takes over the compact program's point and weights, and computes the auxiliaries. */
  lift(): void {
    const { program } = this.model;
    for (const [from, to] of namesakes(this.compact.program.variables, program.variables)) to.values.set(from.values);
    this.objective.follow?.();
    program.restore();
  }

  /** Takes over the compact program's multipliers, and solves for those that make the auxiliaries stationary. */
  liftMultipliers(): void {
    const { program } = this.model;
    const shared = namesakes(this.compact.program.constraints, program.constraints);
    // A constraint and its namesake agree once each is divided by its scale: log s − log S ≈ (s − S)/S.
    for (const [from, to] of shared)
      to.multipliers.set(from.multipliers.map((value, i) => (value * from.scales[i]) / to.scales[i]));
    program.fillJacobian();
    program.fillGradient();
    for (const auxiliary of program.constraints.filter((group) => !shared.some(([, to]) => to === group)).reverse()) {
      const { defines, multipliers } = auxiliary;
      const blocks = program.jacobianBlocks.filter(({ columns }) => columns.group === defines);
      for (const block of blocks)
        if (block.rows.group !== auxiliary) addTransposed(program.workspace, block, defines.gradient);
      for (const { values } of blocks.filter(({ rows }) => rows.group === auxiliary)) {
        for (let i = 0; i < values.length; i++) multipliers[i] = -defines.gradient[i] / values[i];
      }
    }
  }

  /** The reverse, for the constraints that the compact program has. */
  projectMultipliers(): void {
    for (const [from, to] of namesakes(this.model.program.constraints, this.compact.program.constraints)) {
      to.multipliers.set(from.multipliers.map((value, i) => (value * from.scales[i]) / to.scales[i]));
    }
  }
}
