import { InputError } from '../../base/errors.js';
import type { Labels } from '../../data/column.js';
import type { Frame } from '../../data/frame.js';
import { count, quote, suggest } from '../../data/wording.js';
import type { ModelSpec } from '../spec.js';

/** Each row's cluster, in the table's order, if the spec asks for clustering. */
export function clusterLabels(spec: ModelSpec, products: Frame): Labels | undefined {
  if (spec.weighting !== 'clustered' && spec.standardErrors !== 'clustered') {
    if (spec.clusters === undefined) return undefined;
    throw new InputError(
      'The spec has clusters, but nothing is clustered. Set "standardErrors" or "weighting" to "clustered", or remove clusters.',
    );
  }
  const name = spec.clusters ?? 'clustering_ids';
  if (products.has(name)) return products.labels(name);
  throw new InputError(
    `${products.table.source} has no column ${quote(name)} to cluster by. ${suggest(name, products.names())} ` +
      'Name the column in the spec: "clusters": "your_name".',
  );
}

/** Cluster codes for rows `inputRows` of the table. Refuses too few clusters. */
export function buildClusters(
  spec: ModelSpec,
  products: Frame,
  inputRows: Int32Array,
  moments: number,
): Int32Array | undefined {
  const labels = clusterLabels(spec, products);
  if (!labels) return undefined;
  // Centred sums over G clusters have rank G − 1 at most.
  const [least, purpose] =
    spec.weighting === 'clustered' ? [moments + 1, `weighting of ${count(moments, 'moment')}`] : [2, 'standard errors'];
  if (labels.levels.length >= least) return inputRows.map((row) => labels.codes[row]);
  throw new InputError(
    `${products.table.source}: column ${quote(spec.clusters ?? 'clustering_ids')} has ${count(labels.levels.length, 'cluster')}, ` +
      `but at least ${least} are needed for clustered ${purpose}. Use finer clusters, or "robust".`,
  );
}
