import { InputError } from '../../base/errors.js';
import { quote } from '../wording.js';
import { printExpression, toExpression, type Expression } from './expression.js';
import { parseSyntax, type Syntax } from './syntax.js';

const MAX_TERMS = 1000;

export type Factor =
  | { readonly kind: 'numeric'; readonly label: string; readonly expression: Expression }
  | { readonly kind: 'categorical'; readonly label: string; readonly column: string };

/** A product of factors. */
export type Term = readonly Factor[];

interface Formula {
  readonly intercept: boolean;
  /** In the order written. */
  readonly terms: readonly Term[];
}

/** Equal for terms with the same factors in any order. */
export function termKey(term: Term): string {
  return JSON.stringify(term.map(factorKey).sort());
}

function factorKey(factor: Factor): string {
  return factor.kind === 'numeric' ? JSON.stringify(factor.expression) : factor.label;
}

function distinct<T>(items: readonly T[], key: (item: T) => string): T[] {
  const seen = new Set<string>();
  return items.filter((item) => seen.size < seen.add(key(item)).size);
}

function checkSize(termCount: number): void {
  if (termCount > MAX_TERMS) throw new InputError(`It expands to more than ${MAX_TERMS} terms, which is the limit.`);
}

function toFactor(node: Syntax): Factor {
  if (node.type === 'CallExpression' && node.callee.type === 'Identifier' && node.callee.name === 'C') {
    const [column] = node.arguments;
    if (node.arguments.length !== 1 || column.type !== 'Identifier') throw new InputError('C() takes one column.');
    return { kind: 'categorical', label: `C(${column.name})`, column: column.name };
  }
  const expression = toExpression(node);
  return { kind: 'numeric', label: printExpression(expression), expression };
}

function interact(left: readonly Term[], right: readonly Term[]): Term[] {
  checkSize(left.length * right.length);
  return left.flatMap((first) => right.map((second) => distinct([...first, ...second], factorKey)));
}

function expand(node: Syntax): Term[] {
  if (node.type === 'Literal' && typeof node.value === 'number') {
    throw new InputError('A number stands alone, as 1 or 0, to keep or remove the intercept. Put arithmetic in I().');
  }
  if (node.type !== 'BinaryExpression' && node.type !== 'UnaryExpression') return [[toFactor(node)]];
  if (node.type === 'UnaryExpression' || !['+', ':', '*'].includes(node.operator)) {
    const remedy =
      node.operator === '~'
        ? 'Write only the right-hand side.'
        : 'Put arithmetic in I(), as in I(-x), I(x/y) or I(x**2).';
    throw new InputError(`Terms are joined by +, : or *, not by ${node.operator}. ${remedy}`);
  }
  const [left, right] = [expand(node.left), expand(node.right)];
  if (node.operator === ':') return distinct(interact(left, right), termKey);
  const terms = [...left, ...right, ...(node.operator === '*' ? interact(left, right) : [])];
  checkSize(terms.length);
  return distinct(terms, termKey);
}

/** The parts of a sum, each with whether it is added. */
function summands(node: Syntax): [Syntax, boolean][] {
  if (node.type === 'UnaryExpression' && node.operator === '-') return [[node.argument, false]];
  if (node.type !== 'BinaryExpression') return [[node, true]];
  if (node.operator === '+') return [...summands(node.left), ...summands(node.right)];
  return node.operator === '-' ? [...summands(node.left), [node.right, false]] : [[node, true]];
}

function toFormula(root: Syntax): Formula {
  let intercept = true;
  const terms: Term[] = [];
  for (const [node, added] of summands(root)) {
    if (node.type === 'Literal' && (node.value === 1 || (node.value === 0 && added))) {
      intercept = added && node.value === 1;
    } else if (added) {
      checkSize(terms.push(...expand(node)));
    } else {
      throw new InputError('Only the intercept can be subtracted, as - 1. Put arithmetic in I(), as in I(-x).');
    }
  }
  return { intercept, terms: distinct(terms, termKey) };
}

/** `key` names the formula in messages. */
export function parseFormula(text: string, key: string): Formula {
  try {
    return toFormula(parseSyntax(text));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`Cannot read the ${key} formula ${quote(text)}. ${error.message}`);
  }
}
