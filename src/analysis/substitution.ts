import { gather, sum } from '../model/build/groups.js';
import type { Baseline } from './baseline.js';
import { byMarket, byPair, byProduct, checkRowCount, type Figure, type MarketLabel, type PairLabel } from './figure.js';
import { productLabels, type ProductLabel } from './labels.js';
import { marketOfRows, rowsInInputOrder } from './lineup.js';

interface ChoiceLabel extends ProductLabel {
  /** The market's simulated consumer, from 1, and that consumer's weight. */
  readonly agent: number;
  readonly weight: number;
}

/** For each market, entry (j, k) is (∂s_j/∂x_k)·x_k/s_j. */
function elasticityMatrices({ economy, lineup }: Baseline, of: string): Float64Array[] {
  const slopes = economy.shareSlopes(of);
  const x = gather(lineup.products.numbers(of), lineup.inputRows);
  return lineup.markets.map(({ first, size }, market) => {
    const matrix = new Float64Array(size * size);
    for (let j = 0; j < size; j++)
      for (let k = 0; k < size; k++)
        matrix[j * size + k] = (slopes[market][k * size + j] * x[first + k]) / lineup.shares[first + j];
    return matrix;
  });
}

export function elasticities(baseline: Baseline, { of = 'prices', own = false }): Figure<PairLabel> {
  const matrices = (): Float64Array[] => elasticityMatrices(baseline, of);
  if (!own) return byPair(baseline, matrices, (_, { product }) => product);
  const { markets, shares } = baseline.lineup;
  const { labels, values } = byProduct(baseline, () => {
    const diagonal = new Float64Array(shares.length);
    matrices().forEach((matrix, market) => {
      const { first, size } = markets[market];
      for (let j = 0; j < size; j++) diagonal[first + j] = matrix[j * size + j];
    });
    return diagonal;
  });
  return { labels: labels.map((label) => ({ ...label, other: label.product })), values };
}

/** Of the inside goods' total share, as the column rises in proportion for them all. */
export function aggregateElasticities(baseline: Baseline, { of = 'prices' }): Figure<MarketLabel> {
  const { markets, shares } = baseline.lineup;
  return byMarket(baseline, () =>
    Float64Array.from(elasticityMatrices(baseline, of), (matrix, market) => {
      const { first, size } = markets[market];
      const change = matrix.reduce(
        (total, value, entry) => total + value * shares[first + Math.floor(entry / size)],
        0,
      );
      return change / sum(shares.subarray(first, first + size));
    }),
  );
}

/** Row j holds the changes in shares as j loses sales. Divides by j's loss, and puts the outside good's part at (j, j). */
function toDiversion(changes: Float64Array): Float64Array {
  const size = Math.sqrt(changes.length);
  for (let j = 0; j < size; j++) {
    const row = changes.subarray(j * size, (j + 1) * size);
    const loss = -row[j];
    row[j] = -sum(row);
    for (let k = 0; k < size; k++) row[k] /= loss;
  }
  return changes;
}

/** For each market, entry (j, k) is the change in s_k when j is taken off sale. */
function removalEffects({ economy, lineup: { markets } }: Baseline): Float64Array[] {
  const before = economy.shares();
  const effects = markets.map(({ size }) => new Float64Array(size * size));
  for (let j = 0; markets.some(({ size }) => size > j); j++) {
    const after = economy.shares(markets.flatMap(({ first, size }) => (j < size ? [first + j] : [])));
    markets.forEach(({ first, size }, market) => {
      if (j < size) for (let k = 0; k < size; k++) effects[market][j * size + k] = after[first + k] - before[first + k];
    });
  }
  return effects;
}

export function diversion(baseline: Baseline, { longRun = false }): Figure<PairLabel<string | null>> {
  return byPair(
    baseline,
    () => (longRun ? removalEffects(baseline) : baseline.economy.shareSlopes('prices')).map(toDiversion),
    (row, column) => (row === column ? null : column.product),
  );
}

export function probabilities({ economy, lineup }: Baseline): Figure<ChoiceLabel> {
  const { markets } = lineup;
  const count = markets.reduce((total, { size, agents }) => total + size * agents.weights.length, 0);
  checkRowCount(count);
  const [labels, rows, marketOf] = [productLabels(lineup), rowsInInputOrder(lineup), marketOfRows(lineup)];
  return {
    labels: rows.flatMap((row) =>
      Array.from(markets[marketOf[row]].agents.weights, (weight, i) => ({ ...labels[row], agent: i + 1, weight })),
    ),
    values() {
      const byRow = markets.flatMap((_, market) => economy.pricing.probabilities(market));
      const values = new Float64Array(count);
      let at = 0;
      for (const row of rows) {
        values.set(byRow[row], at);
        at += byRow[row].length;
      }
      return values;
    },
  };
}
