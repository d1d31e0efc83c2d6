import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import Papa from 'papaparse';
import { csvLine } from '../../src/report/csv.js';
import { exportEstimates } from '../../src/report/export.js';

const result = (beta, change = {}) => ({
  converged: true,
  status: 'optimal',
  objective: 4.5,
  beta,
  sigma: {},
  pi: {},
  standardErrors: { beta: { '-prices': 0.25 } },
  checks: { parametersOnBounds: [] },
  sizes: { rows: 10, markets: 2 },
  warnings: [],
  ...change,
});

test('CSV keeps every digit and the sign of a number, and disarms labels', () => {
  expect(exportEstimates(result({ '-prices': -1 / 3, '=x': 1, '@x,"y"': 2 }), 'csv').split('\n')).toEqual([
    'kind,label,estimate,standard_error,on_bound,converged,status',
    "beta,'-prices,-0.3333333333333333,0.25,false,true,optimal",
    "beta,'=x,1,,false,true,optimal",
    `beta,"'@x,""y""",2,,false,true,optimal`,
    '',
  ]);
});

test('no text becomes a formula, at whichever sign a spreadsheet splits', () => {
  const text = fc.string({ unit: fc.constantFrom(...'=+-@;,"\t\r\n a') });
  const staysText = (cell) => {
    const line = csvLine(['k', cell, 'k']);
    const [[, read]] = Papa.parse(line, { delimiter: ',', newline: '\n' }).data;
    expect(read.replaceAll("'", '')).toBe(cell);
    expect(read).not.toMatch(/^\s*[=+\-@]/);
    for (const piece of line.split(/[;\t\r\n]/)) expect(piece).not.toMatch(/^[ "]*[=+\-@]/);
  };
  fc.assert(fc.property(text, staysText), { seed: 1, numRuns: 1000 });
});

test('names are escaped for Markdown and LaTeX', () => {
  const odd = result({ '[a_b]|<i>*&%$#{}~^\\\n': -1.5e-7 });
  expect(exportEstimates(odd, 'markdown')).toContain(
    String.raw`| \[a\_b\]\|\<i\>\*\&%\$\#\{\}\~\^\\\\x0a | -1.50000e-7 | n/a |`,
  );
  expect(exportEstimates(odd, 'latex')).toContain(
    String.raw`{[}a\_b{]}\textbar{}\textless{}i\textgreater{}{*}\&\%\$\#\{\}\textasciitilde{}\textasciicircum{}` +
      String.raw`\textbackslash{}\textbackslash{}x0a & $-1.50000 \times 10^{-7}$ & n/a \\`,
  );
});

test.each([
  ['csv', 'false,stalled'],
  ['markdown', 'NOT CONVERGED (stalled)'],
  ['latex', 'NOT CONVERGED (stalled)'],
])('%s marks a fit that did not converge', (format, mark) => {
  expect(exportEstimates(result({ x: 1 }, { converged: false, status: 'stalled' }), format)).toContain(mark);
});

test('a kind may be one number or labelled', () => {
  const more = { rho: 0.7, gamma: { w: 2 }, standardErrors: { rho: 0.1 }, checks: { parametersOnBounds: ['rho'] } };
  expect(exportEstimates(result({}, more), 'csv')).toMatch(/\nrho,rho,0.7,0.1,true,.*\ngamma,w,2,,false/);
});

test('an unknown format is refused', () => {
  expect(() => exportEstimates(result({}), 'constructor')).toThrow(/"csv" or "markdown" or "latex"/);
});
