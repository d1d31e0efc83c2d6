/** A value v(agent, choice, second choice), as a product of factors. With none, it is 1. */
export interface Factors {
  /** Indices into each market's `Agents.traits`. */
  readonly agent: readonly number[];
  /** Indices into `MicroData.columns`, read at the first choice and at the second. */
  readonly choice: readonly number[];
  readonly second: readonly number[];
  /** Indices into `MicroData.arrays`. */
  readonly dense: readonly number[];
}

export const ONE: Factors = { agent: [], choice: [], second: [], dense: [] };

/** Sorted, so that equal products are written alike. */
export function multiplyFactors(...all: readonly Factors[]): Factors {
  const joined = (kind: keyof Factors): number[] => all.flatMap((factors) => factors[kind]).sort((a, b) => a - b);
  return { agent: joined('agent'), choice: joined('choice'), second: joined('second'), dense: joined('dense') };
}

export interface Survey {
  /** Whether each market is sampled. */
  readonly sampled: readonly boolean[];
  /** With second choices: in each market, the group that goes with each first choice, counted from 0. */
  readonly groups?: readonly Int32Array[];
}

/** A market's choices are its products, and then the outside good. */
export interface MicroData {
  readonly datasets: readonly Survey[];
  /** For each market, a number for each choice. */
  readonly columns: readonly (readonly Float64Array[])[];
  /** For each market that is sampled, choices [× second choices] × agents. */
  readonly arrays: readonly (readonly Float64Array[])[];
}

/** Σ w_i · P(choices | i) · value, over a data set's markets. */
export interface MicroSum {
  readonly dataset: number;
  readonly value: Factors;
}
