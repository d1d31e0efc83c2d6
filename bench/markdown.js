export const whole = (value) => (Number.isFinite(value) ? Math.round(value).toLocaleString('en-US') : 'n/a');
export const figures = (value) => (value >= 100 ? whole(value) : value.toPrecision(3));
export const times = (ratio) => `${figures(ratio)}×`;
export const sizeOf = ({ markets, products, draws }) => [markets, products, draws].map(whole).join(' × ');
export const methodOf = ({ method, innerLoop }) => [method.toUpperCase(), innerLoop].filter(Boolean).join(', ');

/** A run that did not converge always says so. */
export function objectiveOf({ objective, converged, status }) {
  const value = Number.isFinite(objective) ? objective.toPrecision(8) : 'n/a';
  return converged ? value : `${value} (**${status}**)`;
}

export const sameOptimum = (a, b) => Math.abs(a.objective - b.objective) <= 1e-6 * Math.abs(b.objective);

/** Columns that many tables share. */
export const Seconds = (run) => figures(run.seconds);
export const Iterations = (run) => whole(run.iterations);
export const Objective = objectiveOf;

/** `columns` maps each heading to a function of a row. Columns of numbers are aligned right. */
export function table(rows, columns) {
  const cells = rows.map((row) => Object.values(columns).map((cell) => String(cell(row))));
  const rules = Object.keys(columns).map((_, k) => (cells.every((row) => /^[-\d.,]*$/.test(row[k])) ? '--:' : '---'));
  return [Object.keys(columns), rules, ...cells].map((row) => `| ${row.join(' | ')} |`).join('\n');
}
