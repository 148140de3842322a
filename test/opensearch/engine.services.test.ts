import { matchesFilter, type Query, type Search, type SearchRequest } from '@mailkeep/core';
import { opensearch } from '@mailkeep/search-opensearch';
import { searchSuite } from '@mailkeep/testkit';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { admin, document, idOf, newIndex, newSearch, SHARED_URL, words } from './support.ts';

const range = (count: number) => Array.from({ length: count }, (_, n) => n);
const everything: Query = { op: 'and', of: [] };

async function find(search: Search, query: Query, more: Partial<SearchRequest> = {}) {
  const { hits } = await search.query('a', { query, sort: 'date_asc', limit: 5000, ...more });
  return hits.map(({ sentAt }) => sentAt);
}

// The server releases deleted documents 30 seconds after an index is made, so this one is made first and scrubbed last.
const scrubbed = newSearch({}, afterAll);
beforeAll(async () => {
  await scrubbed.search.index('a', [document(0, 'secret'), ...range(200).map((n) => document(n + 1, 'kept'))]);
  await scrubbed.search.index('a', [document(999, 'alone')]);
  await scrubbed.search.remove('a', [idOf(0), idOf(999)]);
});

searchSuite('OpenSearch', () => newIndex({ shards: 2 }));

it('takes every term that a prefix or a typo stands for', async () => {
  const { search } = newSearch();
  const near = range(1500).map((n) => `lette${String.fromCodePoint(0x4e00 + n)}`);
  await search.index(
    'a',
    [...near, 'better', 'lettre'].map((word, n) => document(n, `dear ${word}`)),
  );
  expect(await find(search, words('lette', true))).toEqual(range(1500));
  expect(await find(search, words('dear lette', true))).toEqual(range(1500));
  expect(await find(search, words('letter'), { typos: true })).toEqual(range(1502));
  expect(await find(search, words('абвгдежз'.repeat(7)), { typos: true })).toEqual([]);
  expect((await find(search, words('better'), { typos: true, sort: 'relevance' }))[0]).toBe(1500);
});

it('composes filters and queries that are past the limits of the server', async () => {
  const { search } = newSearch();
  await search.index(
    'a',
    range(4).map((n) => document(n, `w${n * 1000} x`)),
  );
  await search.index('b', [document(3, 'w0 x')]);
  const values = [idOf(1), ...range(70_000).map((n) => idOf(n + 3))];
  expect(await find(search, { op: 'in', field: 'id', values })).toEqual([1, 3]);
  const wide: Query = { op: 'or', of: range(2500).map((n) => words(`w${n}`)) };
  expect(await find(search, { op: 'not', of: wide })).toEqual([3]);
  const filter = {
    op: 'and',
    of: range(1500).map((n) => ({ op: 'gte', field: 'sentAt', value: 1 - n }) as const),
  } as const;
  expect(await find(search, wide, { filter })).toEqual([1, 2]);
  expect(await find(search, { op: 'or', of: range(1001).map((n) => words(`w${n} x`, true)) })).toEqual([0, 1]);
  const deep = range(601).reduce<Query>((of) => ({ op: 'not', of }), words('w0'));
  expect(await find(search, deep)).toEqual([1, 2, 3]);
  await expect(find(search, words(range(1100).join(' '), true))).rejects.toMatchObject({ code: 'INVALID_QUERY' });
});

it('says so when maxClauses is more than the server takes', async () => {
  const { search } = newSearch({ maxClauses: 100_000 });
  const wide: Query = { op: 'or', of: range(20_000).map((n) => words(`w${n}`)) };
  await search.index('a', [document(1, 'w1')]);
  await expect(find(search, wide)).rejects.toMatchObject({
    code: 'INVALID_QUERY',
    message: expect.stringContaining('maxClauses'),
  });
});

it('compares and orders values that are longer than a Lucene term', async () => {
  const { search } = newSearch();
  const starts = [199, 200, 400, 12_000].map((length) => '件'.repeat(length));
  const values = starts.flatMap((start) => [start, `${start}a`, `${start}\uff5e`, `${start}😀${start}`]);
  const all = values.map((tag, n) => document(n, '', { tags: [tag], folders: [`${tag}b`] }));
  await search.index('a', all);
  for (const value of values) {
    for (const op of ['eq', 'lt', 'lte', 'gt', 'gte'] as const) {
      const filter = { op, field: 'tags', value } as const;
      const expected = all.filter((each) => matchesFilter(filter, each)).map(({ sentAt }) => sentAt);
      expect(await find(search, filter), `${op} ${values.indexOf(value)}`).toEqual(expected);
    }
  }
});

it('takes a lower revision, and keeps no copy of the text', async () => {
  const { search, index } = newSearch();
  for (const revision of [5, 5, 2]) await search.index('a', [document(1, `r${revision}`, { revision })]);
  expect(await find(search, words('r2'))).toEqual([1]);
  const { hits } = await admin('GET', `/${index}/_search`);
  expect([hits.hits.length, hits.hits[0]._source]).toEqual([1, undefined]);
});

it('fails reads of a deleted index, and makes a proper one for the next write', async () => {
  const { search, index } = newSearch();
  const first = await search.identity();
  await admin('DELETE', `/${index}-v1`);
  await expect(find(search, everything)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect(await find(search, everything)).toEqual([]);
  await admin('DELETE', `/${index}-v1`);
  await search.index('a', [document(1, 'a-b')]);
  expect([await find(search, words('a-b')), await find(search, words('a'))]).toEqual([[1], []]);
  expect(await search.identity()).not.toBe(first);
  await admin('DELETE', `/${index}-v1`);
  await search.remove('a', [idOf(1)]);
  expect(Object.keys(await admin('GET', `/${index}*`))).toEqual([`${index}-v1`]);
});

it('fails a scan during which the index was replaced', async () => {
  const { search, index } = newSearch();
  await search.index('a', [document(1, 'x')]);
  const scan = search.scan('a', { query: everything })[Symbol.asyncIterator]();
  await scan.next();
  await admin('DELETE', `/${index}-v1`);
  await search.identity();
  await expect(scan.next()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

it('leaves alone an index that it did not make', async () => {
  const { index } = newIndex();
  await admin('PUT', `/${index}`);
  const search = opensearch({ url: SHARED_URL, index });
  onTestFinished(async () => {
    await search.close?.();
    await admin('DELETE', `/${index}`);
  });
  await expect(search.index('a', [document(1, 'x')])).rejects.toMatchObject({ code: 'CONFLICT' });
  await expect(search.scrub?.()).rejects.toMatchObject({ code: 'CONFLICT' });
  expect(await admin('GET', `/${index}/_count`)).toMatchObject({ count: 0 });
});

it('leaves no term of a deleted message after a scrub', async () => {
  const { search, index } = scrubbed;
  // A term's statistics still count deleted documents.
  const frequencies = async () => {
    const body = { doc: { body: 'secret kept' }, term_statistics: true };
    const { terms } = (await admin('POST', `/${index}/_termvectors`, body)).term_vectors.body;
    return [terms.secret.doc_freq ?? 0, terms.kept.doc_freq];
  };
  expect(await frequencies()).toEqual([1, 200]);
  await search.scrub?.();
  expect(await frequencies()).toEqual([0, 200]);
  const { primaries } = (await admin('GET', `/${index}/_stats`))._all;
  expect(primaries).toMatchObject({ docs: { count: 200, deleted: 0 }, translog: { operations: 0 } });
});
