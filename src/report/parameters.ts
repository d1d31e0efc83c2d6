import type { EstimationResult, Labelled } from '../estimation/result.js';

/** Every kind of parameter that a table can show, in order. A fit holds only those of its model. */
const PARAMETER_KINDS = [
  { kind: 'beta', title: 'Beta: mean tastes' },
  { kind: 'sigma', title: 'Sigma: unobserved tastes' },
  { kind: 'pi', title: 'Pi: tastes by demographics' },
  { kind: 'rho', title: 'Rho: correlation within nests' },
  { kind: 'gamma', title: 'Gamma: marginal costs' },
  { kind: 'priceEquation', title: 'Price equation' },
  { kind: 'cholesky', title: 'Root of the covariance of xi and eta' },
  { kind: 'extra', title: "The estimator's own parameters" },
] as const;

type Kind = (typeof PARAMETER_KINDS)[number]['kind'];
type ByKind = Partial<Record<Kind, Labelled | number>>;

export interface ParameterRow {
  readonly label: string;
  readonly value: number;
  readonly standardError: number;
  readonly onBound: boolean;
}

interface ParameterGroup {
  readonly kind: Kind;
  readonly title: string;
  readonly rows: readonly ParameterRow[];
}

/** A kind that is a plain number is labelled by its own name. */
function byLabel(values: ByKind, kind: Kind): Map<string, number> {
  const found = values[kind];
  return new Map(typeof found === 'number' ? [[kind, found]] : Object.entries(found ?? {}));
}

/** The parameters, under the kinds that have any. */
export function parameterGroups(result: EstimationResult): ParameterGroup[] {
  const onBounds = result.checks.parametersOnBounds;
  return PARAMETER_KINDS.map(({ kind, title }) => {
    const errors = byLabel(result.standardErrors, kind);
    const rows = Array.from(byLabel(result, kind), ([label, value]) => ({
      label,
      value,
      standardError: errors.get(label) ?? NaN,
      onBound: onBounds.includes(`${kind}[${label}]`) || onBounds.includes(kind),
    }));
    return { kind, title, rows };
  }).filter(({ rows }) => rows.length > 0);
}
