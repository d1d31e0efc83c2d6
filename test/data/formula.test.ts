import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import jsep from 'jsep';
import { InputError } from '../../src/base/errors.js';
import { buildDesign, findLabel } from '../../src/data/formula/design.js';
import { Frame } from '../../src/data/frame.js';
import { toTable } from '../../src/data/table.js';

const frame = new Frame(
  toTable({ x: [1, 2, 4], y: [3, 5, 2], 'list price': [7, 8, 9], g: ['b', 'a', 'b'], n: [10, 9, 9] }, 't'),
);
const design = (formula, absorbed = false) => buildDesign(formula, 'linear', frame, absorbed);
const labels = (formula, absorbed = false) =>
  design(formula, absorbed)
    .map(({ label }) => label)
    .join(' ');

test.each([
  ['y + x + 1', '1 y x'],
  ['0 + x', 'x'],
  ['x - 1', 'x'],
  ['-1 + x + x + I(x)', 'x'],
  ['0 + x:y + y:x + x', 'x:y x'],
  ['0 + x*y', 'x y x:y'],
  ['0 + (x + y):n', 'x:n y:n'],
  ['0 + x*y:n', 'x y:n x:y:n'],
  ['0 + log(x) + I(-x) + I(1 / x) + I(log(x) * y)', 'log(x) -x 1/x log(x)*y'],
  ['C(g) + C(n)', '1 g[b] n[10]'],
  ['0 + C(g) + C(n)', 'g[a] g[b] n[10]'],
  ['C(g):x', '1 g[a]:x g[b]:x'],
  ['C(g):x + x', '1 g[b]:x x'],
  ['C(g)*C(n)', '1 g[b] n[10] g[b]:n[10]'],
  ['C(g):C(n)', '1 g[b]:n[9] g[a]:n[10] g[b]:n[10]'],
])('%s has the columns %s', (formula, expected) => expect(labels(formula)).toBe(expected));

test('an absorbed effect stands for the intercept', () => {
  expect(labels('1 + x', true)).toBe('x');
  expect(labels('0 + C(g)', true)).toBe('g[b]');
});

test.each([
  ['x:y', [3, 10, 8]],
  ['I(-x**2)', [-1, -4, -16]],
  ['I((-x)**2)', [1, 4, 16]],
  ['I(2**-x**2)', [2 ** -1, 2 ** -4, 2 ** -16]],
  ['I(2 * x**2**0)', [2, 4, 8]],
  ['I(y - x - 1)', [1, 2, -3]],
  ['I(8 / x / 2)', [4, 2, 1]],
  ['I((x >= 2) * y)', [0, 5, 2]],
  ['exp(x - 1)', [1, Math.exp(1), Math.exp(3)]],
  ['log(`list price`)', [7, 8, 9].map(Math.log)],
  ['C(g)', [0, 1, 0]],
])('%s is computed', (term, values) => expect([...design(`0 + ${term}`)[0].values]).toEqual(values));

test('a column knows the data that it uses', () => {
  expect(design('C(g):I(x/y)').map(({ uses }) => uses)).toEqual([[], ['g', 'x', 'y'], ['g', 'x', 'y']]);
});

test.each([
  ['', 'one or more terms'],
  ['list price', 'back quotes'],
  ['x - y', 'Only the intercept'],
  ['x / y', 'Put arithmetic in I()'],
  ['2 * x', 'Put arithmetic in I()'],
  ['I(x^2)', 'I(x**2)'],
  ['I(1 < x < 3)', 'do not chain'],
  ['sqrt(x)', 'no function "sqrt"'],
  ['process.exit(1)', 'not a column'],
  ['constructor', 'no column "constructor"'],
  ['log(x - 1)', 'data row 1: the linear term "log(x-1)" is -Infinity'],
  ['I(log(-x) > 0)', 'is NaN'],
  ['g', 'inside C()'],
  ['xx', 'Did you mean "x"?'],
  [`${'('.repeat(40)}x${')'.repeat(40)}`, 'Nested more than 32'],
  [`x${' '.repeat(4000)}`, 'limit is 4000'],
  [[...'abcdefghijklmnopqrstuvwxyz'].join('*'), 'more than 1000 terms'],
])('refusal %#', (formula, message) => expect(() => design(formula)).toThrow(message));

test('the longest formulas do not overflow the stack', () => {
  expect(() => design(`x${'+x'.repeat(1999)}`)).toThrow('more than 1000 terms');
  expect(design(`I(x${'+x'.repeat(1998)})`)[1].values[0]).toBe(1999);
});

test('labels are found with or without I() and spaces', () => {
  const known = ['1', '-x', 'log(x)*y', 'list price', 'g[a]', 'x:1/y'];
  const spellings = [' 1', 'I( -x )', 'log(x) * y', '`list price`', 'g[a]', 'x : I(1/y)', 'x'];
  expect(spellings.map((text) => findLabel(known, text))).toEqual([0, 1, 2, 3, 4, 5, -1]);
});

test("jsep's own grammar is left as it was", () => {
  design('x:y');
  expect(jsep('a ? b : c').type).toBe('ConditionalExpression');
});

test('any text gives a design or an InputError', () => {
  const token = fc.constantFrom(
    ...'x y g 0 1 2 + - * ** / : ( ) I( C( log( ` " [ ] , . ? < == ~ ; true this'.split(' '),
    ' ',
  );
  const property = fc.property(fc.array(token, { maxLength: 9 }), (tokens) => {
    try {
      return design(tokens.join('')).every(({ values }) => values.every(Number.isFinite));
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test('a label, read again, means the same arithmetic', () => {
  const { expression } = fc.letrec((tie) => ({
    expression: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom('x', 'y', '2'),
      tie('expression').map((inner) => `-(${inner})`),
      fc
        .tuple(tie('expression'), fc.constantFrom('+', '-', '*', '/', '**', '<'), tie('expression'))
        .map(([a, op, b]) => `(${a})${op}(${b})`),
    ),
  }));
  const property = fc.property(expression, (text) => {
    let first;
    try {
      [first] = design(`0 + I(${text})`);
    } catch (error) {
      return expect(error.message).toMatch(/is (NaN|-?Infinity)/);
    }
    expect(design(`0 + I(${first.label})`)[0].values).toEqual(first.values);
  });
  fc.assert(property, { seed: 2, numRuns: 500 });
});

test('a no-break space separates terms like any other', () => {
  expect(design('1\u00a0+\u00a0x')).toEqual(design('1 + x'));
});

test('any characters give a design or an InputError', () => {
  const property = fc.property(fc.string({ unit: 'binary', maxLength: 12 }), (text) => {
    try {
      return Array.isArray(design(`x + ${text}`));
    } catch (error) {
      return error instanceof InputError;
    }
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});
