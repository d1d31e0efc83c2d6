import { expectClose } from './reference.js';

/** Central differences of a vector function, as a row for each entry of x. */
export function differences(f, x, step = 1e-5) {
  return Array.from(x, (value, i) => {
    const [above, below] = [step, -step].map((move) => Array.from(f(x.with(i, value + move))));
    return above.map((entry, k) => (entry - below[k]) / (2 * step));
  });
}

const filled = (length, fill) => {
  const out = new Float64Array(length).fill(NaN);
  fill(out);
  return out;
};

/** Every entry of the gradient, Jacobian and Hessian, inside the pattern or not, agrees with finite differences. */
export function expectExactDerivatives(nlp, x, multipliers, tolerance = 2e-5, step = 1e-5) {
  const { variableCount: n, constraintCount: m, jacobianPattern, hessianPattern } = nlp;
  const zeros = (rows, columns) => Array.from({ length: rows }, () => Array(columns).fill(0));
  const gradient = (at) => filled(n, (out) => nlp.gradient(at, out));
  const jacobian = (at) => filled(jacobianPattern.rows.length, (out) => nlp.jacobian(at, out));
  expectClose(gradient(x), differences((at) => [nlp.objective(at)], x, step).flat(), tolerance);

  const transposed = zeros(n, m);
  jacobian(x).forEach((value, k) => (transposed[jacobianPattern.columns[k]][jacobianPattern.rows[k]] += value));
  expectClose(
    transposed,
    differences((at) => filled(m, (out) => nlp.constraints(at, out)), x, step),
    tolerance,
  );

  if (!hessianPattern) return;
  const hessian = zeros(n, n);
  filled(hessianPattern.rows.length, (out) => nlp.hessian(x, 0.7, multipliers, out)).forEach((value, k) => {
    const [row, column] = [hessianPattern.rows[k], hessianPattern.columns[k]];
    if (row < column) throw new Error(`Hessian entry ${k} lies above the diagonal.`);
    hessian[column][row] = hessian[row][column] += value;
  });
  const lagrangianGradient = (at) => {
    const sum = gradient(at).map((value) => 0.7 * value);
    jacobian(at).forEach(
      (value, k) => (sum[jacobianPattern.columns[k]] += multipliers[jacobianPattern.rows[k]] * value),
    );
    return sum;
  };
  expectClose(hessian, differences(lagrangianGradient, x), tolerance);
}

/** The gradient and Hessian of a profile, at its current point, agree with finite differences. */
export function expectExactProfile(profile, hessianTolerance) {
  const at = profile.parameters();
  const [gradient, hessian] = [profile.gradient(), profile.hessian().to2DArray()];
  expectClose(gradient, differences((x) => [profile.moveTo(x)], at).flat(), 1e-5);
  expectClose(
    hessian,
    differences((x) => (profile.moveTo(x), profile.gradient()), at),
    hessianTolerance,
  );
}

/** At the start: the largest constraint, or entry of the Lagrangian's gradient from variable `first` on. */
export function startingError(nlp, first) {
  const { rows, columns } = nlp.jacobianPattern;
  const [residuals, gradient, jacobian] = [nlp.constraintCount, nlp.variableCount, rows.length].map(
    (n) => new Float64Array(n),
  );
  nlp.constraints(nlp.start, residuals);
  nlp.gradient(nlp.start, gradient);
  nlp.jacobian(nlp.start, jacobian);
  jacobian.forEach((value, k) => (gradient[columns[k]] += nlp.multipliers[rows[k]] * value));
  return Math.max(...[...residuals, ...gradient.slice(first)].map(Math.abs));
}
