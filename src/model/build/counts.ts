import { InputError } from '../../base/errors.js';
import { refuse } from '../../base/faults.js';
import type { Frame } from '../../data/frame.js';
import { quote } from '../../data/wording.js';
import type { ConsumerSample } from '../../derivatives/likelihood-kernels.js';
import type { Market, Problem } from '../problem.js';
import type { ModelSpec } from '../spec.js';

/** In consumers: a count this near zero is a share's rounding. */
const ROUNDING = 1e-6;

function sampled({ size }: Market, { choices }: ConsumerSample): Float64Array {
  const counts = new Float64Array(size + 1);
  for (const choice of choices) counts[choice]++;
  return counts;
}

function population(column: string, products: Frame, { inputRows }: Problem, { id, first, size }: Market): number {
  const values = products.numbers(column);
  const rows = inputRows.subarray(first, first + size);
  const odd = rows.find((row) => values[row] !== values[rows[0]] || !(values[row] > 0));
  if (odd === undefined) return values[rows[0]];
  throw new InputError(
    `${products.place(odd, column)}: market ${quote(id)} needs one positive size, the same in all its rows.`,
  );
}

/** For each market, the population's choices less the sample's. Refuses counts for which the estimator has no δ. */
export function choiceCounts(
  { estimator, marketSize }: ModelSpec,
  products: Frame,
  problem: Problem,
  samples: readonly ConsumerSample[],
): Float64Array[] | undefined {
  const faults: string[] = [];
  const name = ({ id, first, size }: Market, j: number): string =>
    j < size
      ? `${products.table.place(problem.inputRows[first + j])}: this product`
      : `The outside good of market ${quote(id)}`;
  if (estimator === 'mixed-logit') {
    problem.markets.forEach((market, t) => {
      const j = sampled(market, samples[t]).indexOf(0);
      if (j >= 0)
        faults.push(
          `${name(market, j)} is chosen by no sampled consumer, so "mixed-logit" has no δ for it. Use "mdle" or "cler", which count the shares too.`,
        );
    });
    refuse(faults);
    return undefined;
  }
  if (marketSize === undefined)
    throw new InputError(
      `The estimator "${estimator}" needs "marketSize": the products' column that holds each market's population.`,
    );
  const counts = problem.markets.map((market, t) => {
    const size = population(marketSize, products, problem, market);
    const shares = [...problem.shares.subarray(market.first, market.first + market.size)];
    shares.push(shares.reduce((left, share) => left - share, 1));
    return sampled(market, samples[t]).map((count, j) => {
      const rest = size * shares[j] - count;
      if (rest < -ROUNDING) {
        faults.push(
          `${name(market, j)} is chosen by ${count} sampled consumers, but by only ${Number((size * shares[j]).toPrecision(6))} in the population. Check marketSize and the shares.`,
        );
      } else if (rest <= ROUNDING && estimator === 'share-constraint') {
        faults.push(
          `${name(market, j)} has no buyers outside the sample, so "share-constraint" has no δ for it. Use "mdle" or "cler".`,
        );
      }
      return rest > ROUNDING ? rest : 0;
    });
  });
  refuse(faults);
  return counts;
}
