/** For a start with multipliers: the fraction by which it is pushed off its bounds, and the first barrier parameter. */
export const WARM_START = { push: 1e-4, mu: 1e-4 };
