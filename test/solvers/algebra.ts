// Small dense programs from formulas in x1, x2, …, differentiated twice in forward mode.
import jsep from 'jsep';
import type { Nlp } from '../../src/solvers/nlp.js';
import { densePlaces, floats, lowerPlaces, pattern } from './programs.js';

/** A dual number is [u, ∂u/∂xᵢ, ∂u/∂xⱼ, ∂²u/∂xᵢ∂xⱼ]. This applies f, given f, f′ and f″ at u. */
const chain = ([, i, j, ij], [f, df, ddf]) => [f, df * i, df * j, df * ij + ddf * i * j];
const times = (u, v) => [
  u[0] * v[0],
  u[1] * v[0] + u[0] * v[1],
  u[2] * v[0] + u[0] * v[2],
  u[3] * v[0] + u[1] * v[2] + u[2] * v[1] + u[0] * v[3],
];
const power = (u, p) => chain(u, [u[0] ** p, p * u[0] ** (p - 1), p * (p - 1) * u[0] ** (p - 2)]);
const operators = {
  '+': (u, v) => u.map((part, k) => part + v[k]),
  '-': (u, v) => u.map((part, k) => part - v[k]),
  '*': times,
  '/': (u, v) => times(u, power(v, -1)),
  '**': (u, [constant]) => power(u, constant),
};
const functions = {
  sin: (u) => [Math.sin(u), Math.cos(u), -Math.sin(u)],
  cos: (u) => [Math.cos(u), -Math.sin(u), -Math.cos(u)],
  exp: (u) => [Math.exp(u), Math.exp(u), Math.exp(u)],
  log: (u) => [Math.log(u), 1 / u, -1 / u ** 2],
  sqrt: (u) => [u ** 0.5, 0.5 * u ** -0.5, -0.25 * u ** -1.5],
};

/** A leading minus binds tighter than `**`. */
function dual(node, x, i = -1, j = -1) {
  const of = (child) => dual(child, x, i, j);
  if (node.type === 'Literal') return [node.value, 0, 0, 0];
  if (node.type === 'UnaryExpression') return of(node.argument).map((part) => -part);
  if (node.type === 'BinaryExpression') return operators[node.operator](of(node.left), of(node.right));
  if (node.type === 'CallExpression') {
    const u = of(node.arguments[0]);
    return chain(u, functions[node.callee.name](u[0]));
  }
  const k = Number(node.name.slice(1)) - 1;
  return node.name === 'pi' ? [Math.PI, 0, 0, 0] : [x[k], Number(k === i), Number(k === j), 0];
}

/** Each constraint compares two formulas by `==`, `<=` or `>=`. A bound is one number for all, or a list. */
export function algebraic({ minimise, subjectTo = [], start, lower = -Infinity, upper = Infinity }): Nlp {
  const [n, m] = [start.length, subjectTo.length];
  const f = jsep(minimise);
  const relations = subjectTo.map((text) => jsep(text));
  const c = relations.map((relation) => ({ ...relation, operator: '-' }));
  const [jacobianPlaces, hessianPlaces] = [densePlaces(m, n), lowerPlaces(n)];
  const spread = (bound) => Float64Array.from(start, (_, j) => bound[j] ?? bound);
  return {
    variableCount: n,
    constraintCount: m,
    start: floats(...start),
    lower: spread(lower),
    upper: spread(upper),
    constraintLower: Float64Array.from(relations, ({ operator }) => (operator === '<=' ? -Infinity : 0)),
    constraintUpper: Float64Array.from(relations, ({ operator }) => (operator === '>=' ? Infinity : 0)),
    jacobianPattern: pattern(jacobianPlaces),
    hessianPattern: pattern(hessianPlaces),
    objective: (x) => dual(f, x)[0],
    gradient: (x, out) => out.set(x.map((_, j) => dual(f, x, j)[1])),
    constraints: (x, out) => out.set(c.map((node) => dual(node, x)[0])),
    jacobian: (x, out) => out.set(jacobianPlaces.map(([i, j]) => dual(c[i], x, j)[1])),
    hessian: (x, s, multipliers, out) =>
      out.set(
        hessianPlaces.map(([i, j]) =>
          c.reduce((sum, node, k) => sum + multipliers[k] * dual(node, x, i, j)[3], s * dual(f, x, i, j)[3]),
        ),
      ),
  };
}
