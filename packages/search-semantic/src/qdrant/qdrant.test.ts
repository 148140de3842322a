import { qdrant, semantic } from '@mailkeep/search-semantic';
import { semanticSearchSuite } from '@mailkeep/testkit';
import { expect, it } from 'vitest';
import { checkQdrant, qdrantDouble } from '../testing/qdrant-double.js';
import { closing, find, id, message, signal, started } from '../testing/samples.js';

const { MAILKEEP_TEST_QDRANT_URL: realUrl, MAILKEEP_TEST_QDRANT_KEY: realKey } = process.env;

semanticSearchSuite(
  realUrl ? 'Qdrant' : 'a double of Qdrant',
  async (embeddings) => {
    const collection = `mailkeep-test-${crypto.randomUUID()}`;
    const drop = () =>
      fetch(`${realUrl}/collections/${collection}`, { method: 'DELETE', headers: { 'api-key': realKey ?? '' } });
    const { url, close } = realUrl ? { url: realUrl, close: drop } : await qdrantDouble();
    const apiKey = realUrl ? realKey : 'key';
    return {
      create: () => semantic({ embeddings, vectors: qdrant({ url, apiKey, collection }), batchSize: 256 }),
      close,
    };
  },
  { ordersStrings: false },
);

async function setUp(options = {}) {
  const server = closing(await qdrantDouble(options));
  const open = (more) =>
    started({ vectors: qdrant({ url: server.url, apiKey: 'key', retryMs: 1, ...options, ...more }) });
  return { server, open, search: await open() };
}

it('has its exchanges checked against the API description', ({ skip }) => {
  if (!checkQdrant) skip('MAILKEEP_TEST_DATA is not set, so no exchange was checked against the API description');
  const request = { method: 'POST', url: new URL('http://test/collections/c/points/count'), body: { exactly: true } };
  expect(checkQdrant(request, 200, { result: { count: 'many' } })).toHaveLength(2);
});

it('has a new identity after its collection is lost', async () => {
  const { server, search } = await setUp();
  await search.index('a', [message(1, 'one')], signal);
  const identity = await search.identity(signal);
  server.collections.clear();
  await search.index('a', [message(2, 'two')], signal);
  expect(await search.identity(signal)).not.toBe(identity);
  expect(await find(search, 'one')).toEqual([id(2)]);
});

it('leaves alone a collection that it did not make', async () => {
  const { server, search } = await setUp();
  server.collections.set('mailkeep', { vectors: { size: 4, distance: 'Dot' }, indexes: {}, points: new Map() });
  await expect(search.identity(signal)).rejects.toThrow(/not made by Mailkeep/);
  expect(server.requests.map(({ method }) => method)).toEqual(['GET']);
});

it('splits a batch by bytes, and blames a message that is too large alone', async () => {
  const { search } = await setUp({ maxRequestBytes: 2000 });
  const all = Array.from({ length: 20 }, (_, n) => message(n, `text ${n}`));
  await search.index('a', all, signal);
  expect(await search.count('a', signal)).toBe(20);
  const large = message(30, 'text', { tags: ['x'.repeat(2000)] });
  await expect(search.index('a', [large], signal)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
});

it('tries again while the server is busy, and takes no unconfirmed change for done', async () => {
  const { server, search } = await setUp();
  server.failures.push(429, 503);
  await search.index('a', [message(1, 'one')], signal);
  server.failures.push(503, 503, 503);
  await expect(search.count('a', signal)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  server.isSlow = true;
  await expect(search.index('a', [message(2, 'two')], signal)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(search.remove('a', [id(1)], signal)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

it('starts with a wrong key, a wrong path or a server that is down, and then reports nothing as removed', async () => {
  const { server, open } = await setUp();
  const remove = async (options) => (await open(options)).remove('a', [id(1)], signal);
  await expect(remove({ apiKey: 'wrong' })).rejects.toThrow(/401.*Check apiKey/);
  await expect(remove({ url: `${server.url}/wrong` })).rejects.toThrow(/404/);
  await server.close();
  await expect(remove()).rejects.toThrow(/^Qdrant at 127.*Nothing answers/);
});
