import { availableParallelism } from 'node:os';
import { defaultExclude, defineConfig } from 'vitest/config';

export const common = {
  // Tests load the packages as they ship, worker threads included.
  server: { deps: { external: [/\/packages\/[^/]+\/dist\//] } },
  // Much of a test's time is spent waiting for a thread or the disk, so two cores carry two workers.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  // A process for each file would load and warm up the same code again each time.
  isolate: false,
  setupFiles: ['test/support/set-up.ts'],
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
