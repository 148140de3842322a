import { expect, it, onTestFinished } from 'vitest';
import { rawClient, startEngine } from './engine.js';
import { hasOpenApi, openApiFaults } from './openapi.js';

const many = (count, make) => Array.from({ length: count }, (_, i) => make(i));

async function holding(documents) {
  const engine = await startEngine({ needsDouble: true });
  onTestFinished(engine.close);
  const { call, write } = engine.raw;
  await write('PATCH', '/settings', { searchableAttributes: ['v'], filterableAttributes: ['v'] });
  await write(
    'POST',
    '/documents',
    documents.map((v, id) => ({ id, v })),
  );
  const ids = async (request) => {
    const reply = await call('POST', '/search', { limit: 2000, matchingStrategy: 'all', ...request });
    return reply.code ?? reply.hits.map(({ id }) => id).sort();
  };
  return { ...engine, call, write, ids };
}

const ten = 'a b c d e f g h i j';

it.each([
  ['drops terms after the tenth', [ten], { q: `${ten} missing -a` }, [0]],
  ['stops at 65,535 positions', [`${'a, '.repeat(8191)}end`, `${'a, '.repeat(8192)}end`], { q: 'end' }, [0]],
  ['skips words over 250 bytes', ['w'.repeat(250), 'w'.repeat(251)], { q: 'ww' }, [0]],
  ['has no OR in q', ['cat', 'cat or dog'], { q: 'cat OR dog' }, [1]],
  ['drops words from the end', ['cat', 'dog'], { q: 'cat dog', matchingStrategy: undefined }, [0]],
  ['takes typos, and ignores case and accents', ['Ordér', 'ordex', 'oxdex'], { q: 'order ' }, [0, 1]],
  ['splits words', ['sun hat', 'hat sun'], { q: 'sunhat ' }, [0]],
  ['joins words', ['sunhat'], { q: 'sun hat ' }, [0]],
  ['splits a phrase at a hard separator', ['c d x a b'], { q: '"a b, c d"' }, [0]],
  ['folds filter strings', [' É ', 'e\u0301', 'e'], { filter: 'v = "é"' }, [0, 1]],
  ['cuts filter strings', ['x'.repeat(468), 'x'.repeat(469)], { filter: `v = "${'x'.repeat(469)}"` }, []],
  ['tries filter strings as numbers', [1, '01', '1'], { filter: 'v = "01"' }, [0, 1]],
  ['counts a missing field as unequal', ['a', undefined], { filter: 'v != a' }, [1]],
  ['counts null and empty as existing', [null, [], undefined], { filter: 'v EXISTS' }, [0, 1]],
  ['refuses a bad escape', [], { filter: 'v = "\\x"' }, 'invalid_search_filter'],
  ['refuses a field that is not filterable', [], { filter: 'id = 1' }, 'invalid_search_filter'],
  ['refuses deep filters', [], { filter: `${'NOT '.repeat(151)}v = 1` }, 'invalid_search_filter'],
])('%s', async (_, documents, request, expected) => {
  expect(await (await holding(documents)).ids(request)).toEqual(expected);
});

it('caps hits, totals, facets and prefixes, and cuts a slow search off, but no fetch', async () => {
  const { call, write, ids, double } = await holding(many(1002, (n) => `w${n}`));
  const reply = await call('POST', '/search', { page: 51, facets: ['v'] });
  expect([reply.hits, reply.totalHits, Object.keys(reply.facetDistribution.v).length]).toEqual([[], 1000, 100]);
  await write('PATCH', '/settings', { pagination: { maxTotalHits: 5000 } });
  expect(await ids({ q: 'w' })).toHaveLength(1000);
  double.searchMs = 3000;
  expect(await ids({})).toHaveLength(501);
  expect(await call('POST', '/documents/fetch', { offset: 1001 })).toMatchObject({ total: 1002, results: [{}] });
});

it('queues writes, and loses a whole request for one bad id', async () => {
  const { call, write, ids } = await holding([]);
  expect(await write('POST', '/documents?primaryKey=id', [{ id: 1 }, { id: 'a b' }])).toMatchObject({
    status: 'failed',
  });
  expect(await call('POST', '/documents?primaryKey=id', [{ id: 2 }])).toMatchObject({ status: 'enqueued' });
  expect(await ids({})).toEqual([]);
});

it('wants a key, a primary key, a small payload and room in its queue', async () => {
  const { options, double, ids } = await holding(['a']);
  const code = async (apiKey) => (await rawClient({ ...options, apiKey }).call('GET', '')).code;
  expect([await code(undefined), await code('wrong')]).toEqual(['missing_authorization_header', 'invalid_api_key']);
  const guess = await rawClient({ ...options, index: 'other' }).write('POST', '/documents', [{ id: 1, threadId: 1 }]);
  expect(guess.status).toBe('failed');
  double.busyFor = 1;
  expect(await ids({})).toBe('too_many_search_requests');
  double.maxPayloadBytes = 10;
  expect(await ids({})).toBe('payload_too_large');
});

it.runIf(hasOpenApi)('notices departures from the API description', () => {
  const url = new URL('http://localhost/indexes/a/documents/fetch?other=1');
  expect(openApiFaults('POST', url, { q: 'a' }, 200, { results: [] })).toHaveLength(3);
});
