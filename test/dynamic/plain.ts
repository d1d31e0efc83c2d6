// The dynamic likelihood written the slow and obvious way, in the user's units, with none of the library's code: monomials
// for Chebyshev polynomials, value iteration, Berry's contraction, and a differenced Jacobian.
import { determinant, inverse, Matrix } from 'ml-matrix';

const range = (count) => [...Array(count).keys()];
const total = (values) => values.reduce((sum, value) => sum + value, 0);
const dot = (a, b) => total(a.map((value, i) => value * b[i]));
const combinations = (lists) => lists.reduce((all, list) => all.flatMap((some) => list.map((x) => [...some, x])), [[]]);

const HERMITE = [
  [-Math.sqrt(3), 1 / 6],
  [0, 2 / 3],
  [Math.sqrt(3), 1 / 6],
];

/** t to the power, continued past ±1 as the manual says. */
function power(t, n) {
  if (Math.abs(t) <= 1) return t ** n;
  const d = Math.abs(t) - 1;
  return Math.sign(t) ** n * (1 + n * d + n * (n - 1) * 0.25 * (d - 0.25 * (1 - Math.exp(-d / 0.25))));
}

function valueFunction({ beta, rho0, R, a, b, c }, alpha, box, { discount, order }) {
  const powers = combinations(box.map(() => range(order + 1)));
  const basis = (p) =>
    powers.map((ns) => ns.reduce((x, n, j) => x * power((2 * (p[j] - box[j][0])) / (box[j][1] - box[j][0]) - 1, n), 1));
  const roots = range(order + 1).map((i) => (1 + Math.cos((Math.PI * (i + 0.5)) / (order + 1))) / 2);
  const nodes = combinations(box.map(([low, high]) => roots.map((root) => low + root * (high - low))));
  const interpolate = inverse(new Matrix(nodes.map(basis))).to2DArray();
  const futures = nodes.map((p) =>
    combinations(box.map(() => combinations([HERMITE, HERMITE]))).map((shocks) => {
      const next = shocks.map(([[e1], [e2]], j) => rho0[j] + dot(R[j], p) + b * e1 + c * e2);
      const weight = shocks.reduce((w, [[, w1], [, w2]]) => w * w1 * w2, 1);
      return {
        weight,
        at: basis(next),
        buy: total(shocks.map(([[e1]], j) => Math.exp(beta[j] - alpha * next[j] + a * e1))),
      };
    }),
  );
  let weights = powers.map(() => 0);
  for (let step = 0; discount ** step > 1e-13; step++) {
    const values = futures.map((points) =>
      total(points.map(({ weight, at, buy }) => discount * weight * Math.log(Math.exp(dot(at, weights)) + buy))),
    );
    weights = interpolate.map((row) => dot(row, values));
  }
  return (p) => dot(basis(p), weights);
}

/** The log likelihood and ξ of a simulated table, and the mean own elasticity, at parameters named as in a fit. */
export function plainLikelihood(named, { products: table, types, ...settings }, priceRange) {
  const ids = [...new Set(table.product_ids)];
  const each = (name, keys = ids) => keys.map((key) => named[`${name}[${key}]`]);
  const R = ids.map((row) => ids.map((column) => named[`R[${row},${column}]`]));
  const model = { ...named, beta: each('beta'), rho0: each('rho0'), R };
  const kinds = range(types).map((k) => k + 1);
  const alphas = each('alpha', kinds);
  const box = ids.map((id) => priceRange[id]);
  const values = alphas.map((alpha) => valueFunction(model, alpha, box, settings));
  const result = { logLikelihood: 0, xi: [], elasticity: 0 };
  let masses;
  for (let row = 0; row < table.prices.length; row += ids.length) {
    const [p, observed] = [table.prices, table.shares].map((column) => [...column.slice(row, row + ids.length)]);
    if (table.periods[row] === 1) masses = types === 1 ? [1] : each('mass', kinds);
    const waiting = values.map((v) => v(p));
    const choices = (xi, at = p) =>
      alphas.map((alpha, k) => {
        const buy = xi.map((value, j) => Math.exp(model.beta[j] - alpha * at[j] + value));
        return buy.map((value) => value / (Math.exp(at === p ? waiting[k] : values[k](at)) + total(buy)));
      });
    const shares = (xi, at = p) =>
      xi.map(
        (_, j) =>
          dot(
            masses,
            choices(xi, at).map((type) => type[j]),
          ) / total(masses),
      );
    let xi = ids.map(() => 0);
    for (let miss = Infinity; miss > 1e-13;) {
      const steps = shares(xi).map((share, j) => Math.log(observed[j] / share));
      xi = xi.map((value, j) => value + steps[j]);
      miss = Math.max(...steps.map(Math.abs));
    }
    const slopes = (f, x, j) => {
      const [above, below] = [1e-5, -1e-5].map((h) => f(x.with(j, x[j] + h)));
      return above.map((value, l) => (value - below[l]) / 2e-5);
    };
    result.xi.push(...xi);
    for (const j of ids.keys())
      result.elasticity += (slopes((at) => shares(xi, at), p, j)[j] * p[j]) / observed[j] / table.prices.length;
    if (table.periods[row] > 1) {
      const before = [...table.prices.slice(row - ids.length, row)];
      const { a, b, c } = model;
      const covariance = new Matrix([
        [a * a, a * b],
        [a * b, b * b + c * c],
      ]);
      for (const j of ids.keys()) {
        const shocks = [xi[j], p[j] - model.rho0[j] - dot(R[j], before)];
        const distance = dot(
          shocks,
          inverse(covariance)
            .to2DArray()
            .map((line) => dot(line, shocks)),
        );
        result.logLikelihood -= distance / 2 + Math.log(2 * Math.PI) + Math.log(determinant(covariance)) / 2;
      }
      result.logLikelihood -= Math.log(determinant(xi.map((_, j) => slopes(shares, xi, j))));
    }
    masses = choices(xi).map((type, k) => masses[k] * (1 - total(type)));
  }
  return result;
}
