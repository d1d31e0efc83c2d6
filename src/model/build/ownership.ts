import { InputError } from '../../base/errors.js';
import type { Frame } from '../../data/frame.js';
import { quote, suggest } from '../../data/wording.js';
import type { Ownership } from '../../derivatives/demand-data.js';
import type { ModelSpec } from '../spec.js';
import { rowsOf, type Groups } from './groups.js';

type ProfitWeights = NonNullable<ModelSpec['profitWeights']>;

function checkProfitWeights(weights: ProfitWeights, firms: readonly string[]): void {
  for (const [firm, onOthers] of Object.entries(weights)) {
    const unknown = [firm, ...Object.keys(onOthers)].find((id) => !firms.includes(id));
    if (unknown !== undefined)
      throw new InputError(`profitWeights: there is no firm ${quote(unknown)}. ${suggest(unknown, firms)}`);
    if (Object.hasOwn(onOthers, firm) && onOthers[firm] !== 1) {
      throw new InputError(
        `profitWeights: the weight of firm ${quote(firm)} on itself is always 1. Divide its other weights by it.`,
      );
    }
  }
}

/** Each market's firms, from the column `firm_ids`, with the weights that they put on one another's profits. */
export function buildOwnership(products: Frame, markets: Groups, weights?: ProfitWeights): Ownership[] {
  if (!products.has('firm_ids')) {
    throw new InputError(
      `${products.table.source} has no column "firm_ids", which pricing needs. ${suggest('firm_ids', products.names())} ` +
        'Name yours in the spec: "columns": {"your_name": "firm_ids"}.',
    );
  }
  const { codes, levels } = products.labels('firm_ids');
  if (weights) checkProfitWeights(weights, levels);
  const byFirm = new Map(
    Object.entries(weights ?? {}).map(([firm, onOthers]) => [firm, new Map(Object.entries(onOthers))]),
  );
  return markets.ids.map((_, market) => {
    const local = new Map<number, number>();
    const firms = rowsOf(markets, market).map(
      (row) => local.get(codes[row]) ?? local.set(codes[row], local.size).size - 1,
    );
    if (!weights) return { firms };
    const ids = [...local.keys()].map((code) => levels[code]);
    const matrix = ids.flatMap((firm) =>
      ids.map((other) => (firm === other ? 1 : (byFirm.get(firm)?.get(other) ?? 0))),
    );
    return { firms, profitWeights: Float64Array.from(matrix) };
  });
}
