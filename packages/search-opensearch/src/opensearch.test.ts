import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { expect, it, onTestFinished } from 'vitest';
import { type OpenSearchOptions, opensearch } from './index.js';

// What a healthy server cannot be made to do. The rest is tested against a real one, in test/opensearch.

const INDEX = { 'mailkeep-v1': { settings: { index: { uuid: 'u' } }, mappings: { _meta: { mailkeep: 1 } } } };
const REQUEST = { query: { op: 'and', of: [] }, sort: 'date_asc', limit: 10 } as const;
const BUSY = { status: 429, error: { type: 'rejected_execution_exception', reason: 'queue full' } };
const DONE = { status: 200, result: 'deleted' };
const items = (...outcomes: object[]) => ({ items: outcomes.map((outcome) => ({ delete: outcome })) });

/** A server that has the index, and answers each POST with the next reply: a status, a body, or silence. */
async function scripted(replies: (number | object | null)[], options: Partial<OpenSearchOptions> = {}) {
  const posts: { ids: string[]; url?: string; authorization?: string }[] = [];
  const server = createServer(async (request, response) => {
    const ids = [...(await text(request)).matchAll(/"_id":"(\w+)/g)].map((match) => String(match[1]));
    if (request.method === 'POST') posts.push({ ids, url: request.url, authorization: request.headers.authorization });
    const reply = request.method === 'POST' ? replies.shift() : INDEX;
    if (typeof reply === 'number') response.writeHead(reply).end();
    else if (reply) response.end(JSON.stringify(reply));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const place = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  const search = opensearch({ url: `http://pat:p%40ss@${place}/base/`, retryMs: 1, maxAttempts: 3, ...options });
  onTestFinished(async () => {
    await search.close?.();
    server.close();
  });
  return { search, posts, server, place };
}

it('sends again only what the server was too busy for', async () => {
  const { search, posts } = await scripted([429, items(DONE, BUSY, BUSY), items(BUSY, DONE), items(DONE)]);
  await search.remove('t', ['a', 'b', 'c']);
  expect(posts.map(({ ids }) => ids.join(''))).toEqual(['abc', 'abc', 'bc', 'b']);
  expect(posts[0]).toMatchObject({
    url: expect.stringMatching('^/base/mailkeep/_bulk'),
    authorization: `Basic ${btoa('pat:p@ss')}`,
  });
});

it('sizes requests in bytes', async () => {
  const { search, posts } = await scripted([items(DONE), items(DONE, DONE)], { maxRequestBytes: 200 });
  await search.remove('t', [`a${'件'.repeat(40)}`, 'b', 'c']);
  expect(posts.map(({ ids }) => ids.join(''))).toEqual(['a', 'bc']);
});

it.each([
  ['stays busy', [items(DONE, BUSY), items(BUSY), items(BUSY)], 'UNAVAILABLE', 'queue full'],
  ['refuses an item', [items(DONE, { status: 400, error: { type: 'x', reason: 'bad' } })], 'SEARCH_FAILED', 'bad'],
  ['confirms too few', [items(DONE)], 'SEARCH_FAILED', 'did not confirm'],
  ['refuses the size', [413], 'TOO_LARGE', 'maxRequestBytes'],
  ['refuses access', [401], 'UNAVAILABLE', 'credentials'],
  ['is something else', [200], 'UNAVAILABLE', 'Check url'],
])('fails a write when the server %s', async (_, replies, code, advice) => {
  const { search } = await scripted(replies);
  await expect(search.remove('t', ['a', 'b'])).rejects.toMatchObject({
    code,
    message: expect.stringContaining(advice),
  });
});

it.each([
  { timed_out: true, _shards: { total: 2, successful: 2 } },
  { timed_out: false, _shards: { total: 2, successful: 1 } },
  { _shards: { total: 2, successful: 2 }, hits: { total: { value: 10_000, relation: 'gte' } } },
])('takes no partial result: %j', async (reply) => {
  const { search } = await scripted([reply, reply]);
  await expect(search.query('t', REQUEST)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(search.scan('t', REQUEST)[Symbol.asyncIterator]().next()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
});

it('gives up on a silent server, and ends a request when it is closed', async () => {
  const silent = await scripted([null, null], { timeoutMs: 50 });
  await expect(silent.search.query('t', REQUEST)).rejects.toThrow('no answer in time');
  const { search, server } = await scripted([null]);
  await search.identity();
  server.once('request', () => search.close?.());
  await expect(search.query('t', REQUEST)).rejects.toMatchObject({ code: 'CLOSED' });
});

it('names the place of a server that is down, and no password', async () => {
  const { search, server, place } = await scripted([]);
  await once(server.close(), 'close');
  const message = expect.stringMatching(`^OpenSearch at ${place}: Nothing answers there[^@]*$`);
  await expect(search.identity()).rejects.toMatchObject({ code: 'UNAVAILABLE', message });
});

it.each([{ url: 'ftp://x' }, { index: 'a,b' }, { index: '*' }, { username: 'pat' }])('refuses %j', (options) => {
  expect(() => opensearch({ url: 'http://127.0.0.1', ...options })).toThrow('Invalid OpenSearch options');
});
