import { defineConfig } from 'vitest/config';
import { sized } from './test/support/size.ts';
import { common } from './vitest.config.ts';

const ofPackage = (name) => ({ test: { ...common, name, include: [`packages/${name}/src/**/*.services.test.ts`] } });

/** Left to the full size on PostgreSQL: other suites cover their SQL, or they have none of their own. */
const COVERED = [
  'access',
  'accounts',
  'check-imports',
  'copy',
  'export',
  'extraction',
  'faults/kills',
  'guest',
  'index',
  'live-sources',
  'originals',
  'processes',
  'semantic',
  'sinks',
  'sweep',
  'tiering',
];

// scripts/services/run.js starts the servers and names them in the environment.
export default defineConfig({
  test: {
    projects: [
      ...[
        'store-postgres',
        'store-s3',
        'queue-bullmq',
        'sink-s3',
        'sink-syslog',
        'extractor-tika',
        'search-semantic',
      ].map(ofPackage),
      // The tests of the whole archive once more, on PostgreSQL.
      {
        test: {
          ...common,
          name: 'core',
          include: ['test/*.test.ts', 'test/faults/{kills,calls}.test.ts'],
          // Parsing and reach do not depend on the store, and the cluster suite imports the corpus.
          exclude: ['mailparser', 'reach', 'corpus', ...sized(COVERED, [])].map((name) => `test/${name}.test.ts`),
          env: { MAILKEEP_TEST_STORE: 'postgres' },
        },
      },
      { test: { ...common, name: 'dovecot', include: ['test/dovecot/*.services.test.ts'] } },
      { test: { ...common, name: 'openapi', include: ['test/http/*.services.test.ts'] } },
      { test: { ...common, name: 'packing', include: ['test/packing/*.services.test.ts'] } },
      { test: { ...common, name: 'cluster', include: ['test/cluster/*.services.test.ts'] } },
      {
        test: {
          ...common,
          name: 'search-opensearch',
          include: ['test/opensearch/*.services.test.ts'],
        },
      },
      { test: { ...common, name: 'console', include: ['test/console/*.services.test.ts'] } },
      { test: { ...common, name: 'sink-kafka', include: ['test/kafka/*.services.test.ts'] } },
    ],
  },
});
