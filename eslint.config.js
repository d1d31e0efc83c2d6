import js from '@eslint/js';
import tseslint from 'typescript-eslint';

/** Top to bottom: a layer imports only from those after it. */
const layers = [
  'cli',
  'api',
  'report',
  'io',
  'analysis',
  'simulation',
  'dynamic',
  'estimation',
  'model',
  'integration',
  'data',
  'derivatives',
  'solvers',
  'sparsity',
  'runtime',
  'base',
];

/** The only files that may use Node's own modules; the rest must also run in a browser. */
const nodeEdge = ['src/cli/**', 'src/**/*.node.ts'];

function importRules(layer, allowNode) {
  const above = layers.slice(0, layers.indexOf(layer));
  const patterns = [
    {
      regex: `^(\\.\\./)+(${[...above.map((name) => `${name}/`), 'index\\.js'].join('|')})`,
      message: `Imports point down the layers: ${layers.join(' > ')}.`,
    },
  ];
  if (!allowNode) patterns.push({ regex: '^node:', message: 'Node-only code belongs in a *.node.ts file.' });
  return {
    'no-restricted-imports': ['error', { patterns }],
    'no-restricted-globals': allowNode ? 'off' : ['error', 'process', 'Buffer'],
    'no-console': layer === 'cli' ? 'off' : 'error',
  };
}

export default tseslint.config(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  tseslint.configs.strict,
  { rules: { 'no-undef': 'off', eqeqeq: 'error' } },
  {
    files: ['src/**/*.ts', 'wasm/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-non-null-assertion': 'off' } },
  { files: ['**/*.cjs'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  layers.flatMap((layer) => [
    { files: [`src/${layer}/**`], rules: importRules(layer, false) },
    { files: nodeEdge.map((edge) => [`src/${layer}/**`, edge]), rules: importRules(layer, true) },
  ]),
);
