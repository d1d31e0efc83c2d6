import { availableParallelism } from 'node:os';

export default {
  roots: ['<rootDir>/test', '<rootDir>/src'],
  testMatch: ['**/*.test.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  moduleNameMapper: { '^(\\.{1,2}/.*)\\.js$': ['$1.js', '$1.ts'] },
  resolver: '<rootDir>/test/support/resolver.cjs',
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
  testEnvironment: '<rootDir>/test/support/environment.js',
  // Jest's default leaves a core free, which on two cores is half the machine.
  maxWorkers: Math.max(Math.min(2, availableParallelism()), availableParallelism() - 1),
  workerGracefulExitTimeout: 5000,
  globalSetup: '<rootDir>/test/support/announce.js',
  testTimeout: 180_000,
};
