import { InputError } from '../base/errors.js';
import { addLinearMoments, type GmmProgram } from './compact.js';
import type { Problem } from './problem.js';
import { addTransposed } from './program/blocks.js';
import { Program } from './program/program.js';
import { GmmTerm } from './terms/gmm.js';
import { LiftedPricing } from './terms/lifted-pricing.js';
import { LiftedShares } from './terms/lifted-shares.js';
import { addDemandVariables } from './terms/variables.js';

/** Refuses, by name, what the lifted formulation does not cover. */
export function checkLiftable({ nests, random, tastes, supply, micro }: Problem): void {
  const features = {
    nests,
    'transformed coefficients': random.distributions?.some((name) => name !== 'normal'),
    'demographics that vary by product': tastes.some((taste) => taste.byProduct),
    'covariance restrictions': supply?.covariance,
    'micro moments': micro,
  };
  const used = Object.entries(features).flatMap(([name, present]) => (present ? [name] : []));
  if (used.length > 0)
    throw new InputError(`The lifted formulation does not cover ${used.join(' or ')}. Use formulation "compact".`);
}

function liftedProgram({ workspace, effort }: Program, problem: Problem): GmmProgram {
  const program = new Program(workspace, effort);
  const variables = addDemandVariables(program, problem);
  const shares = new LiftedShares(program, problem, variables.theta, variables.delta);
  const pricing = problem.supply && new LiftedPricing(program, problem, problem.supply, shares, variables);
  const equations = addLinearMoments(program, problem, variables, pricing?.costs);
  return { ...variables, program, gmm: new GmmTerm(program, equations, equations) };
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
  readonly model: GmmProgram;

  constructor(
    problem: Problem,
    readonly compact: GmmProgram,
  ) {
    this.model = liftedProgram(compact.program, problem);
  }

  /** Moves the compact program to this one's point. */
  project(): void {
    for (const [from, to] of namesakes(this.model.program.variables, this.compact.program.variables))
      to.values.set(from.values);
    this.compact.program.changed();
  }

  /** Takes over the compact program's point and weights, and computes the auxiliaries. */
  lift(): void {
    const { program, gmm } = this.model;
    for (const [from, to] of namesakes(this.compact.program.variables, program.variables)) to.values.set(from.values);
    if (gmm.weightRoot !== this.compact.gmm.weightRoot) gmm.setWeightRoot(this.compact.gmm.weightRoot);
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
