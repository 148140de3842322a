import type { Search, SearchDocument, SearchRequest } from '@mailkeep/core';
import { postgres } from '@mailkeep/store-postgres';
import { expect, it, onTestFinished } from 'vitest';
import { allEmails, folder, importPaths, open } from '../support/archive.ts';
import { SAMPLE } from '../support/corpus.ts';
import { dropStorage, schemaOf } from '../support/storage.js';
import { drawQueries } from './queries.ts';
import { newSearch } from './support.ts';

async function postgresSearch(): Promise<Search> {
  const place = folder();
  const { search } = postgres({ url: process.env.MAILKEEP_TEST_POSTGRES_URL, schema: schemaOf(place) });
  onTestFinished(async () => {
    await search.close?.();
    await dropStorage(place, true);
  });
  await search.start?.();
  return search;
}

it('gives the same ids as SQLite and PostgreSQL for 200 queries on the corpus', { timeout: 600_000 }, async () => {
  const engines = [await postgresSearch(), newSearch().search];
  const texts = new Map<string, SearchDocument['text']>();
  let asked: SearchRequest | undefined;
  // One import fills all three, and the archive parses each query for them.
  const { archive, errors } = await open(({ search }: { search: Search }) => {
    engines.unshift(search);
    const all: Search = {
      ...search,
      async index(tenant, documents) {
        for (const { id, text } of documents) texts.set(id, text);
        await Promise.all(engines.map((engine) => engine.index(tenant, documents)));
      },
      async query(_, request) {
        asked = request;
        return { total: 0, hits: [] };
      },
    };
    return { search: all, workerThreads: 2 };
  });
  expect(await importPaths(archive, SAMPLE)).toMatchObject({ stored: SAMPLE.length });
  expect(errors).toEqual([]);

  // Ids differ from run to run, and hashes do not.
  const emails = (await allEmails(archive)).sort((a, b) => a.storageHashSha256.localeCompare(b.storageHashSha256));
  const mail = emails.map((email) => ({ email, text: texts.get(email.id) as SearchDocument['text'] }));
  const totals: number[] = [];
  for (const query of drawQueries(mail, 200)) {
    asked = undefined;
    await archive.search(query);
    const request = { ...(asked as unknown as SearchRequest), limit: 10_000 };
    const results = await Promise.all(engines.map((engine) => engine.query('default', request)));
    const [sqlite, ...others] = results.map(({ total, hits }) => `${total} ${hits.map(({ id }) => id)}`);
    expect(
      others.map((other) => other === sqlite),
      `${query}: ${results.map(({ total }) => total)}`,
    ).toEqual([true, true]);
    totals.push(results[0].total);
  }
  expect(totals.filter((total) => total > 0 && total < SAMPLE.length).length).toBeGreaterThan(160);
});
