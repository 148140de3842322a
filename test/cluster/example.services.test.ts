import { expect, it, onTestFinished } from 'vitest';
import { run } from '../examples/support.ts';
import { folder } from '../support/archive.ts';
import { dropStorage, schemaOf } from '../support/storage.js';

it('the PostgreSQL example has its workers carry out each import once', async () => {
  const place = folder();
  onTestFinished(() => dropStorage(place, true));
  const url = new URL(process.env.MAILKEEP_TEST_POSTGRES_URL);
  url.searchParams.set('schema', schemaOf(place));

  const lines = await run('postgres', { DATABASE_URL: url.href });

  expect(lines.map((line) => line.replace(/Worker \d+/, 'Worker')).sort()).toEqual([
    'Worker finished a run for example-acme',
    'Worker finished a run for example-globex',
    'example-acme: completed, 2 found',
    'example-globex: completed, 2 found',
  ]);
});
