import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import ts from 'typescript';
import { dynamicSpecKeys } from '../../src/dynamic/spec-schema.js';
import { specSchema } from '../../src/model/spec-schema.js';
import { runBlp } from '../support/cli.js';

const pages = readdirSync('docs')
  .filter((name) => name.endsWith('.md'))
  .map((name) => `docs/${name}`);

/** A page without its examples, which define nothing. */
const prose = (page) => readFileSync(page, 'utf8').replace(/^```[^]*?^```/gm, '');

/** The words and flags that stand as code in a text. */
const named = (text) => (text.match(/`[^`]+`/g) ?? []).flatMap((code) => code.match(/--[\w-]+|\w+/g) ?? []);

const missing = (names, text) => {
  const found = new Set(named(text));
  return [...new Set(names)].filter((name) => !found.has(name));
};

/** The names that begin the code in the first cell of each table row. */
const defined = (text) =>
  (text.match(/^\|[^|]*/gm) ?? []).flatMap((cell) => Array.from(cell.matchAll(/`([\w.]+)[^`]*`/g), ([, name]) => name));

const notOnce = (names, definitions) => names.filter((name) => definitions.filter((own) => own === name).length !== 1);

/** Each link's file and anchor, where it stays within the project. */
function links(text, page) {
  return Array.from(text.matchAll(/\]\(([^)]+)\)|src="([^"]+)"/g), ([, link, image]) => link ?? image)
    .filter((target) => !/^https?:/.test(target))
    .map((target) => target.split('#'))
    .map(([path, anchor]) => ({ file: path ? join(dirname(page), path) : page, anchor }));
}

/** As GitHub makes them. */
const anchors = (page) =>
  (prose(page).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );

describe('links', () => {
  test.each(['README.md', ...pages])('resolve in %s', (page) => {
    const broken = ({ file, anchor }) => !existsSync(file) || (anchor && !anchors(file).includes(anchor));
    expect(links(prose(page), page).filter(broken)).toEqual([]);
  });

  test("lead from the README's table to every page", () => {
    const listed = links(prose('README.md').split('## Pages')[1], 'README.md').map(({ file }) => file);
    expect(notOnce(pages, listed)).toEqual([]);
  });
});

describe('the spec', () => {
  /** The keys of all objects in a JSON schema, at any depth. */
  const keysIn = (node) =>
    typeof node === 'object' && node !== null
      ? [...Object.keys(node.properties ?? {}), ...Object.values(node).flatMap(keysIn)]
      : [];
  const allKeys = (schema) => keysIn(schema.toJSONSchema({ unrepresentable: 'any' }));

  test('has each key in one row, and no row without a key', () => {
    const rows = defined(
      prose('docs/spec.md')
        .split(/^## Keys$/m)[1]
        .split(/^## /m)[0],
    );
    expect(rows.filter((name) => !name.includes('.')).sort()).toEqual(Object.keys(specSchema.shape).sort());
  });

  test('of dynamic demand has each key on its page', () => {
    expect(missing(Object.keys(dynamicSpecKeys), prose('docs/dynamic.md'))).toEqual([]);
  });

  test('has its nested keys on some page', () => {
    expect(allKeys(specSchema)).toContain('removeGroup');
    expect(missing(allKeys(specSchema), pages.map(prose).join('\n'))).toEqual([]);
  });
});

const help = (...words) => runBlp([...words, '--help']).stdout;
const flagsIn = (text) => (text.match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? []).filter((flag) => flag !== '--help');
/** A page that says that its options are flags too defines `--long-name` as `longName`. */
const withOptionsAsFlags = (text) =>
  /(is also|as) a flag/.test(text)
    ? text + defined(text).map((name) => `\`--${name.replace(/[A-Z]/g, '-$&').toLowerCase()}\``)
    : text;
const mainHelp = help();
const commands = mainHelp.split('Commands:')[1].match(/(?<=^ {2})(?!help )[a-z][\w-]*/gm);

describe('the command line', () => {
  const page = 'docs/cli.md';
  const [introduction, ...sections] = prose(page).split(/^## /m);

  test('has its own flags at the top', () => {
    expect(commands).toContain('estimate');
    expect(missing(flagsIn(mainHelp), introduction)).toEqual([]);
  });

  test.each(commands)('has one section on %s, with each flag there or a link away', (command) => {
    const own = sections.filter((section) => section.split('\n')[0].includes(`\`blp ${command}\``));
    expect(own).toHaveLength(1);
    const linked = links(own[0], page).map(({ file, anchor }) =>
      file === page ? sections[anchors(page).slice(1).indexOf(anchor)] : withOptionsAsFlags(prose(file)),
    );
    expect(missing(flagsIn(help(command)), [...own, ...linked].join('\n'))).toEqual([]);
  });
});

describe('the library', () => {
  const entries = ['dist/index.d.ts', 'dist/browser.d.ts', 'dist/nlp.d.ts'];
  const program = ts.createProgram(entries, { module: ts.ModuleKind.NodeNext, types: [], lib: ['lib.es2023.d.ts'] });
  const checker = program.getTypeChecker();
  const exported = entries.flatMap((entry) =>
    checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entry))),
  );
  const membersOf = (type) =>
    checker
      .getDeclaredTypeOfSymbol(checker.getAliasedSymbol(exported.find(({ name }) => name === type)))
      .getProperties()
      .map(({ name }) => name)
      .filter((name) => !name.startsWith('#'));

  // Another package's types may need globals that a user's compiler lacks: zod's need the DOM's or Node's URL.
  test("is declared without any other package's types", () => {
    const files = program.getSourceFiles().filter((file) => !program.isSourceFileDefaultLibrary(file));
    expect(files.length).toBeGreaterThan(entries.length);
    expect(files.map(({ fileName }) => fileName).filter((name) => name.includes('node_modules'))).toEqual([]);
  });

  test('has each export in one row', () => {
    const rows = prose('docs/api.md').match(/^\|.*/gm);
    const listed = rows.flatMap((row) => [
      ...defined(row),
      ...(row.match(/\|[^|]*\|$/)[0].match(/(?<=`)[A-Z]\w+(?=`)/g) ?? []),
    ]);
    expect(listed.sort()).toEqual([...new Set(exported.map(({ name }) => name))].sort());
  });

  test('has each member of a fit in one row', () => {
    expect(defined(prose('docs/fit.md')).sort()).toEqual(membersOf('Fit').sort());
  });

  test('has the members of its exported types on some page', () => {
    const types = exported
      .map(({ name }) => name)
      .filter((name) => /^[A-Z]/.test(name) && !/Error|Status|Format/.test(name));
    expect(missing(types.flatMap(membersOf), pages.map(prose).join('\n'))).toEqual([]);
  });
});

test('the architecture lists every layer', () => {
  const layers = readdirSync('src', { withFileTypes: true }).filter((entry) => entry.isDirectory());
  const listed = prose('docs/architecture.md').match(/(?<=^\| `src\/)\w+/gm);
  expect(listed.sort()).toEqual(layers.map(({ name }) => name).sort());
});
