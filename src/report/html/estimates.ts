import type { EstimationResult } from '../../estimation/result.js';
import { formatNumber } from '../format.js';
import { parameterGroups, type ParameterRow } from '../parameters.js';
import { errorHeading } from '../summary.js';
import { markup, note, table, type Content, type Markup } from './markup.js';
import { BLUE } from './style.js';

/** The standard normal's 97.5% quantile. */
const Z = 1.959963984540054;

/** To four figures, with large numbers written out. */
export function briefNumber(value: number): string {
  const text = formatNumber(value, 4);
  return text.includes('e+') ? String(Number(text)) : text;
}

/** An interval against zero, on a scale of its own, since parameters share no units. */
function intervalMark(value: number, reach: number): Markup {
  const x = (at: number): string => (60 + (55 * at) / (Math.abs(value) + reach || 1)).toFixed(1);
  const colour = Math.abs(value) > reach ? BLUE : '#8b95a3';
  return markup`<svg width="120" height="14" aria-hidden="true"><path d="M60 0V14" stroke="#1c2430"/><path d="M${x(value - reach)} 7H${x(value + reach)}" stroke="${colour}" stroke-width="2"/><circle cx="${x(value)}" cy="7" r="3" fill="${colour}"/></svg>`;
}

function estimateRow({ label, value, standardError, onBound }: ParameterRow): Content[] {
  const reach = Z * standardError;
  const start = [label, briefNumber(value), briefNumber(standardError)];
  if (onBound || !Number.isFinite(reach)) return [...start, onBound ? 'on a bound' : 'n/a', ''];
  return [...start, `${briefNumber(value - reach)} to ${briefNumber(value + reach)}`, intervalMark(value, reach)];
}

function parameterTable(result: EstimationResult): Content {
  const { meanTastes, converged } = result;
  const groups: { title: string; rows: readonly ParameterRow[] }[] = parameterGroups(result);
  if (meanTastes) {
    const rows = Object.entries(meanTastes.beta).map(([label, value]) => ({
      label,
      value,
      standardError: meanTastes.standardErrors[label],
      onBound: false,
    }));
    groups.push({ title: 'Absorbed mean tastes, by minimum distance', rows });
  }
  const body = (row: (parameter: ParameterRow) => Content[]): Content[][] =>
    groups.flatMap(({ title, rows }) => [[title], ...rows.map(row)]);
  if (!converged) {
    return [
      table(
        ['Parameter', 'Value'],
        body(({ label, value }) => [label, briefNumber(value)]),
      ),
      note('Intervals are left out, since these values are not estimates.'),
    ];
  }
  return [
    table(['Parameter', 'Estimate', errorHeading(result), '95% interval', 'Against zero'], body(estimateRow)),
    note(
      'An interval is the estimate ± 1.96 standard errors. Each is drawn on its own scale, in blue if it excludes zero.',
    ),
  ];
}

export function estimates(result: EstimationResult): Content {
  const { transformed, micro } = result;
  return [
    parameterTable(result),
    transformed &&
      table(
        ['Transformed coefficient', 'Distribution', 'Mean', 'Standard deviation'],
        Object.entries(transformed).map(([label, t]) => [
          label,
          t.distribution,
          briefNumber(t.mean),
          briefNumber(t.standardDeviation),
        ]),
      ),
    micro &&
      table(
        ['Micro moment', 'Observed', 'Fitted'],
        micro.map(({ name, observed, fitted }) => [name, briefNumber(observed), briefNumber(fitted)]),
      ),
  ];
}
