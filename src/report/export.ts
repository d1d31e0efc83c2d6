import { InputError } from '../base/errors.js';
import { quote } from '../data/wording.js';
import type { EstimationResult } from '../estimation/result.js';
import { csvLine } from './csv.js';
import { formatNumber, printable } from './format.js';
import { parameterGroups } from './parameters.js';
import { caveat, errorHeading } from './summary.js';

export const EXPORT_FORMATS = ['csv', 'markdown', 'latex'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

const ON_BOUND = ' (on a bound)';

/** Every row carries the status, so that it survives sorting and filtering. */
function toCsv(result: EstimationResult): string {
  const records = parameterGroups(result).flatMap(({ kind, rows }) =>
    rows.map((row) => [kind, row.label, row.value, row.standardError, row.onBound, result.converged, result.status]),
  );
  const header = ['kind', 'label', 'estimate', 'standard_error', 'on_bound', 'converged', 'status'];
  return [header, ...records].map(csvLine).join('');
}

function headings(result: EstimationResult): string[] {
  return ['Parameter', result.converged ? 'Estimate' : 'Value', errorHeading(result)];
}

function footnotes({ objective, sizes, warnings }: EstimationResult): string[] {
  const facts = `Objective: ${formatNumber(objective)}. Rows: ${sizes.rows}. Markets: ${sizes.markets}.`;
  return [facts, ...warnings.map((warning) => `Warning: ${warning}`)];
}

/** CommonMark lets a backslash escape any ASCII punctuation. */
function markdownText(text: string): string {
  return printable(text).replace(/[\\`*_{}[\]<>|~&$#!^@=+]|^-|:(?=\S)|(?<=www)\./gi, '\\$&');
}

function toMarkdown(result: EstimationResult): string {
  const body = parameterGroups(result).flatMap(({ title, rows }) => [
    [`**${title}**`, '', ''],
    ...rows.map(({ label, value, standardError, onBound }) => [
      markdownText(label) + (onBound ? ON_BOUND : ''),
      formatNumber(value),
      formatNumber(standardError),
    ]),
  ]);
  const table = [headings(result), [':--', '--:', '--:'], ...body].map((cells) => `| ${cells.join(' | ')} |`);
  const warning = caveat(result);
  const above = warning ? [`**${markdownText(warning)}**`] : [];
  return `${[...above, table.join('\n'), ...footnotes(result).map(markdownText)].join('\n\n')}\n`;
}

const LATEX_SIGNS: Readonly<Record<string, string>> = {
  '\\': '\\textbackslash{}',
  '~': '\\textasciitilde{}',
  '^': '\\textasciicircum{}',
  '<': '\\textless{}',
  '>': '\\textgreater{}',
  '|': '\\textbar{}',
  '"': '\\texttt{\\char34}',
};

/** Braces keep `[` and `*` from joining the `\\` before them, and the rest from forming ligatures. */
function latexText(text: string): string {
  return printable(text).replace(
    /[\\~^<>|"{}$&#_%[\]*`=+@-]|,(?=,)/g,
    (sign) => LATEX_SIGNS[sign] ?? ('{}$&#_%'.includes(sign) ? `\\${sign}` : `{${sign}}`),
  );
}

function latexNumber(value: number): string {
  const text = formatNumber(value);
  return Number.isFinite(value) ? `$${text.replace(/e\+?(.*)/, ' \\times 10^{$1}')}$` : text;
}

/** A tabular that needs no package. The data's warnings follow as comments. */
function toLatex(result: EstimationResult): string {
  const row = (cells: readonly string[]): string => `${cells.join(' & ')} \\\\`;
  const across = (text: string): string => row([`\\multicolumn{3}{l}{${text}}`]);
  const warning = caveat(result);
  const [facts, ...warnings] = footnotes(result);
  return [
    '\\begin{tabular}{lrr}',
    ...(warning ? [across(`\\textbf{${latexText(warning)}}`)] : []),
    '\\hline',
    row(headings(result)),
    '\\hline',
    ...parameterGroups(result).flatMap(({ title, rows }) => [
      across(`\\textit{${title}}`),
      ...rows.map(({ label, value, standardError, onBound }) =>
        row([latexText(label) + (onBound ? ON_BOUND : ''), latexNumber(value), latexNumber(standardError)]),
      ),
    ]),
    '\\hline',
    across(latexText(facts)),
    '\\end{tabular}',
    ...warnings.map((text) => `% ${latexText(text)}`),
    '',
  ].join('\n');
}

export function exportEstimates(result: EstimationResult, format: ExportFormat): string {
  if (!EXPORT_FORMATS.includes(format)) {
    throw new InputError(`The format of an export must be ${EXPORT_FORMATS.map(quote).join(' or ')}.`);
  }
  return { csv: toCsv, markdown: toMarkdown, latex: toLatex }[format](result);
}
