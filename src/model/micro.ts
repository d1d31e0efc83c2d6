// Micro moments: as a spec states them, and as a problem holds them.
import type { Factors, MicroData, MicroSum, Survey } from '../derivatives/micro-data.js';

/** A row of the agents or the products, by column. Cells that are not numbers are text. */
export type MicroRow = Readonly<Record<string, number | string>>;

/** A choice is null for the outside good. So is `second` in a data set without second choices. */
export type MicroFunction = (
  agent: MicroRow,
  choice: MicroRow | null,
  second: MicroRow | null,
  market: string,
) => number | boolean;

/** Arithmetic on the agent's columns, on the chosen product's and on the second choice's. The value is their product. */
export interface MicroFormulas {
  readonly agent?: string;
  readonly choice?: string;
  readonly second?: string;
}

export type MicroValue = MicroFormulas | MicroFunction;

export interface MicroDatasetSpec {
  readonly observations: number;
  /** The relative chance of being sampled. Default: 1. */
  readonly weights?: MicroValue;
  /** Default: all. */
  readonly markets?: readonly (string | number)[];
  readonly secondChoices?: boolean;
  /** Products with the first choice's value in this column are removed with it. */
  readonly removeGroup?: string;
}

/** It has one of `mean`, `probability`, `covariance` and `parts`. */
export interface MicroMomentSpec {
  readonly name: string;
  readonly observed: number;
  /** Default: the only one. */
  readonly dataset?: string;
  readonly mean?: MicroValue;
  readonly probability?: MicroValue;
  readonly covariance?: readonly MicroValue[];
  /** The group in which a mean, a probability or a covariance is taken. */
  readonly given?: MicroValue;
  /** Means, of which `value` is a smooth function. */
  readonly parts?: readonly { readonly mean: MicroValue; readonly dataset?: string }[];
  readonly value?: (parts: number[]) => number;
  /** Default: central differences. */
  readonly gradient?: (parts: number[]) => readonly number[];
}

export interface MicroSpec {
  readonly datasets: Readonly<Record<string, MicroDatasetSpec>>;
  readonly moments: readonly MicroMomentSpec[];
}

export interface MicroDataset extends Survey {
  readonly observations: number;
  readonly weights: Factors;
}

export interface MicroStatistic {
  readonly value: (parts: number[]) => number;
  readonly gradient?: (parts: number[]) => readonly number[];
}

export interface MicroMoment {
  readonly name: string;
  readonly observed: number;
  /** Indices into `Micro.parts`. */
  readonly parts: readonly number[];
  /** A `ratio` takes E[xg] and E[g]. A `covariance` takes E[xyg], E[xg], E[yg] and E[g]. */
  readonly statistic: 'ratio' | 'covariance' | MicroStatistic;
}

/** Plain data, unless a moment has a function of its own. */
export interface Micro extends MicroData {
  readonly datasets: readonly MicroDataset[];
  /** Distinct. Each is the mean of its value under its data set's weights. */
  readonly parts: readonly MicroSum[];
  readonly moments: readonly MicroMoment[];
}
