import { defaultExclude, defineConfig } from 'vitest/config';

export const common = {
  // Tests load the packages as they ship, worker threads included.
  server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig({
  test: {
    ...common,
    include: ['packages/*/src/**/*.test.ts', 'test/**/*.test.ts'],
    exclude: [...defaultExclude, '**/*.services.test.ts'],
  },
});
