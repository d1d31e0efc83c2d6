import { readFileSync } from 'node:fs';

/** The package's own imports lead to dist/. Tests use the sources, so that there is one copy of each module. */
const platformSources = Object.entries(
  JSON.parse(readFileSync(new URL('package.json', import.meta.url), 'utf8')).imports,
)
  .filter(([, targets]) => targets.browser)
  .map(([name, targets]) => [`^${name}$`, targets.default.replace(/^\.\/dist(.*)\.js$/, '<rootDir>/src$1.ts')]);

export default {
  roots: ['<rootDir>/test', '<rootDir>/src'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { ...Object.fromEntries(platformSources), '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'] },
  transform: {
    '\\.ts$': [
      'ts-jest',
      {
        useESM: true,
        diagnostics: false,
        tsconfig: {
          target: 'ES2022',
          module: 'ESNext',
          moduleResolution: 'Bundler',
          isolatedModules: true,
          esModuleInterop: true,
        },
      },
    ],
  },
  globalSetup: '<rootDir>/test/support/announce.js',
  testTimeout: 180_000,
};
