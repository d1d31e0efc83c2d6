const [inside, x] = ['inside', 'x'];

/**
 * Moments of each kind for `economy`, from a weighted survey of buyers and from one with second choices. `first` is the
 * only column of the first choice that the second survey reads, if it is given.
 */
export function surveys({ removeGroup = undefined, markets = [0, 2, 3, 7], first = undefined } = {}) {
  const ranks = { dataset: 'ranks' };
  return {
    datasets: {
      buyers: { observations: 500, weights: { agent: 'exp(income / 4)', choice: 'prices' }, markets },
      ranks: { observations: 800, secondChoices: true, removeGroup },
    },
    moments: [
      { name: 'cov', observed: 0.5, dataset: 'buyers', covariance: [{ agent: 'income' }, { choice: x }] },
      { name: 'leave', observed: 0.7, ...ranks, probability: { second: 'outside' }, given: { choice: inside } },
      { name: 'next', observed: 0.3, ...ranks, mean: { agent: 'income', choice: 'outside', second: x } },
      {
        name: 'alike',
        observed: 0.4,
        ...ranks,
        covariance: [{ choice: first ?? x }, { second: x }],
        given: { choice: inside, second: inside },
      },
      {
        name: 'gap',
        observed: 0.2,
        ...ranks,
        mean: (_, choice, second) => Math.abs((choice?.[first ?? 'prices'] ?? 0) - (second?.prices ?? 0)),
      },
    ],
  };
}
