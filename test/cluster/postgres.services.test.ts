import { createArchive } from '@mailkeep/core';
import { postgres } from '@mailkeep/store-postgres';
import { sqlite } from '@mailkeep/store-sqlite';
import { expect, it, onTestFinished } from 'vitest';
import { allEmails, folder } from '../support/archive.ts';
import { SAMPLE } from '../support/corpus.ts';
import { sized } from '../support/size.ts';
import { dropStorage, schemaOf } from '../support/storage.js';
import { mailkeep } from './command.ts';

const QUERIES = [
  ...[
    '',
    'linux',
    'razor -spamassassin',
    '"open source"',
    '"on the other hand"',
    'unsub*',
    'subject:"new seq"*',
    '"the the"',
  ],
  ...['from:yahoo.com', 'from:fork-admin@xent.com OR cc:xent.com', 'to:ilug', 'lists.sourceforge.net', '-body:the'],
  ...['has:attachment', 'filename:asc OR attachment:diff', 'after:2002-09-01 before:2002-09-08 larger:10K'],
  ...['的', '件 -subject:件', 'รายได้', '(cafe OR uber) (free OR -money)'],
];

function newUrl() {
  const place = folder();
  onTestFinished(() => dropStorage(place, true));
  const url = new URL(process.env.MAILKEEP_TEST_POSTGRES_URL);
  url.searchParams.set('schema', schemaOf(place));
  return url.href;
}

async function opened(plugins) {
  const archive = await createArchive(plugins);
  onTestFinished(() => archive.close());
  return { archive, store: plugins.store };
}

it('takes the same messages from two processes at once, each once', { timeout: 600_000 }, async () => {
  const url = newUrl();
  await expect(mailkeep(['status', '--data', url])).rejects.toThrow(/no archive in the schema/);
  const runs = await Promise.all([1, 2].map(() => mailkeep(['import', '--data', url, ...SAMPLE])));
  expect(runs[0].stored + runs[1].stored).toBe(SAMPLE.length);
  expect(await mailkeep(['verify', '--data', url])).toEqual({ ok: true, messages: SAMPLE.length, problems: [] });

  const { archive, store } = await opened(postgres({ url }));
  expect(new Set((await allEmails(archive)).map((email) => email.storageHashSha256)).size).toBe(SAMPLE.length);
  const ids = (await store.read('default', ({ audit }) => audit.list({ limit: 10_000 }))).map(({ id }) => id);
  expect(ids).toEqual(ids.map((_, i) => i + 1));
  expect(await archive.status()).toMatchObject({ sources: 1, unindexed: 0, blobsAwaitingDeletion: 0 });
});

it('answers 20 queries with the same ids as the SQLite archive that it was copied from', {
  timeout: 600_000,
}, async () => {
  const [dir, url] = [folder(), newUrl()];
  await mailkeep(['import', '--data', dir, ...SAMPLE]);
  expect(await mailkeep(['copy', '--data', dir, '--to', url])).toEqual({
    tenants: 1,
    messages: SAMPLE.length,
    failed: 0,
    failedTenants: [],
  });
  expect(await mailkeep(['verify', '--data', url])).toEqual({ ok: true, messages: SAMPLE.length, problems: [] });

  const both = [await opened(sqlite({ dir })), await opened(postgres({ url }))];
  const idsFor = async ({ archive }, query) => {
    const ids = [];
    for (let page = {}; page.nextCursor !== null; ids.push(...page.hits.map(({ id }) => id))) {
      page = await archive.search(query, { limit: 1000, cursor: page.nextCursor, snippets: false });
    }
    return ids;
  };
  let matching = 0;
  for (const query of QUERIES) {
    const expected = await idsFor(both[0], query);
    matching += Number(expected.length > 0);
    expect(await idsFor(both[1], query), query).toEqual(expected);
  }
  expect(matching).toBeGreaterThanOrEqual(sized(16, QUERIES.length));
  const [original, copied] = await Promise.all(
    both.map(({ store }) => store.read('default', ({ audit }) => audit.list({ limit: 999 }))),
  );
  expect(copied).toEqual(original);
});
