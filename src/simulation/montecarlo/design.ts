// What a Monte Carlo design must provide. To add one, write a file beside static.ts and list it in designs.ts.
import type * as z from 'zod';
import type { Method } from '../../model/spec.js';
import type { SolverName } from '../../solvers/solution.js';
import type { DesignSettings, Estimates } from './records.js';

/** How to estimate one sample. It runs on one thread, since the replications keep the others busy. */
export interface Search {
  readonly method: Method;
  readonly solver: SolverName;
  readonly starts: number;
  /** Of the starts. It is the same for every method. */
  readonly seed: number;
}

/** One replication's data. */
export interface Sample {
  /** The mean own-price elasticity in these data, at the true parameters. */
  readonly trueElasticity: number;
  /** Of price on all the instruments, if the design has any. */
  readonly firstStageRSquared?: number;
  /** Must leave the sample as it was, for the next method. */
  estimate(search: Search): Promise<Estimates>;
}

/** An InputError or a ComputationError from `simulate` or `estimate` is a failed replication. Any other ends the study. */
export interface Design<Settings extends DesignSettings = DesignSettings> {
  /** Each option's schema, from data/schema.ts, with its default. */
  readonly options: { readonly [Name in keyof Settings]: z.ZodType<Settings[Name]> };
  /** Refuses settings that are each valid but do not go together, or exceed a limit. It must be quick. */
  check(settings: Settings): void;
  /** The parameters by name, in the order of the estimates. */
  truth(settings: Settings): Readonly<Record<string, number>>;
  /** The data must depend on the settings and the seed alone. */
  simulate(settings: Settings, seed: number): Sample;
}
