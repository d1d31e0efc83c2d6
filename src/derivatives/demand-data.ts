/** The simulated consumers of a market. */
export interface Agents {
  readonly weights: Float64Array;
  /** A column for each draw or demographic that a free parameter multiplies. */
  readonly traits: readonly Float64Array[];
}
