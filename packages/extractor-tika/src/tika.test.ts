import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { extractorSuite } from '@mailkeep/testkit';
import { expect, it, onTestFinished } from 'vitest';
import { selfSigned } from '../../../scripts/services/system.js';
import { tika } from './index.js';
import { echo, startDouble } from './testing/double.js';
import { input, signal } from './testing/input.js';

async function open(answer, options) {
  const server = await startDouble(answer);
  const extractor = tika({ url: server.url, ...options });
  onTestFinished(() => extractor.close().then(server.close));
  return { server, extractor, extract: (text, ending = signal) => extractor.extract(input(text), ending) };
}
async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return server.address().port;
}
const unavailable = (message) => ({ code: 'UNAVAILABLE', message: expect.stringMatching(message) });

extractorSuite('tika, with a double', async () => {
  const server = await startDouble();
  return { ...server, create: () => tika({ url: server.url }) };
}, ['text']);

it.each([
  [{ url: undefined }, 'url'],
  [{ url: 'http://pat:word@tika.example' }, 'url'],
  [{ ocrLanguages: ['eng\r\n'] }, 'ocrLanguages.0'],
  [{ headers: { a: 'b\r\n' } }, 'headers.a'],
  [{ concurrency: 0 }, 'concurrency'],
])('refuses the options %j', (options, field) => {
  expect(() => tika({ url: 'http://tika.example', ...options })).toThrow(`${field}:`);
});

it("sends its settings, and of the sender's claims only the extension", async () => {
  const { server } = await open();
  const headers = { Authorization: 'Bearer a', 'Content-Type': 'text/html' };
  const extractor = tika({ url: `${server.url}/tika/`, headers, ocrLanguages: ['eng', 'chi_sim'] });
  onTestFinished(extractor.close);
  await extractor.extract(input('a', { filename: '写真"\r\nPassword: x.csv' }), signal);
  await extractor.extract(input('a', { filename: 'a.csv\n' }), signal);
  expect(server.uploads[0]).toMatchObject({ method: 'PUT', url: '/tika/rmeta/text' });
  expect(server.uploads[0].headers).toMatchObject({
    authorization: 'Bearer a',
    'content-type': 'application/octet-stream',
    'content-disposition': 'attachment; filename=file.csv',
    'x-tika-ocrlanguage': 'eng+chi_sim',
  });
  expect(server.uploads[1].headers).not.toHaveProperty('content-disposition');
});

it('goes through a proxy', async () => {
  const targets = [];
  const proxy = createServer().on('connect', ({ url }, socket) => {
    targets.push(`http://${url}`);
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    const onward = connect(Number(url.split(':')[1]), '127.0.0.1');
    for (const end of [socket, onward]) end.on('error', () => end.destroy());
    socket.pipe(onward).pipe(socket);
  });
  const { server, extract } = await open(echo, { proxy: `http://127.0.0.1:${await portOf(proxy)}` });
  expect(await extract('a')).toEqual({ state: 'extracted', text: 'a' });
  expect(targets).toContain(server.url);
});

it.each([
  [200, 'Welcome', /not answer as a Tika server/],
  [404, '', /not answer as a Tika server/],
  [401, '', /refuses access/],
  [200, 'Apache Tika 2.9.1', /version 2/],
])('names the cause, and sends no file, when /version gives %i %j', async (versionStatus, version, cause) => {
  const { server, extractor, extract } = await open();
  Object.assign(server, { versionStatus, version });
  await expect(extractor.check(signal)).rejects.toMatchObject(unavailable(cause));
  await expect(extract('a')).rejects.toMatchObject(unavailable(cause));
  expect(server.uploads).toEqual([]);
});

it('names a wrong port, scheme and certificate', async () => {
  const { server, extractor } = await open();
  await server.whileDown(() => expect(extractor.check(signal)).rejects.toMatchObject(unavailable(/host and port/)));
  const dir = mkdtempSync(join(tmpdir(), 'mailkeep-'));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  const { key, cert } = selfSigned(dir);
  const port = await portOf(createTlsServer({ key: readFileSync(key), cert: readFileSync(cert) }));
  for (const [url, cause] of [
    [`https://127.0.0.1:${port}`, /certificate is not trusted/],
    [`http://127.0.0.1:${port}`, /http or https/],
    [server.url.replace('http', 'https'), /TLS/],
  ]) {
    const wrong = tika({ url });
    await expect(wrong.check(signal).finally(wrong.close)).rejects.toMatchObject(unavailable(cause));
  }
});

it('is unavailable while the server is busy', async () => {
  const { extract } = await open((response) => response.writeHead(429, { 'retry-after': 7 }).end());
  await expect(extract('a')).rejects.toMatchObject({ ...unavailable(/busy/), retryAfterSeconds: 7 });
});

it('bounds the file, the reply and the time', async () => {
  const answer = (response, file) => response.write(String(file).repeat(100));
  const large = await open(answer, { maxBytes: 3, maxReplyBytes: 200 });
  expect(await large.extract('abcd')).toMatchObject({ state: 'too_large' });
  expect(large.server.uploads).toEqual([]);
  expect(await large.extract('abc')).toEqual({ state: 'too_large', reason: expect.stringMatching(/maxReplyBytes/) });
  const slow = await open(answer, { timeoutMs: 20 });
  expect(await slow.extract('a')).toEqual({ state: 'failed', reason: expect.stringMatching(/20 ms/) });
});

it('caps its requests, lets a waiter leave, and ends the rest when it closes', async () => {
  const held = new Map();
  const hold = (response, file) => held.set(String(file), () => echo(response, file));
  const { extractor, extract } = await open(hold, { concurrency: 2 });
  const leaving = new AbortController();
  const [a, b, c, d, e] = [...'abcde'].map((text) =>
    extract(text, text === 'c' ? leaving.signal : signal).catch((error) => error),
  );
  await expect.poll(() => held.size, { timeout: 60_000 }).toBe(2);
  leaving.abort('left');
  expect(await c).toBe('left');
  held.get('a')();
  expect(await a).toEqual({ state: 'extracted', text: 'a' });
  await expect.poll(() => [...held.keys()].sort(), { timeout: 60_000 }).toEqual(['a', 'b', 'd']);
  await extractor.close();
  expect(await Promise.all([b, d, e])).toMatchObject(Array(3).fill(unavailable(/closed/)));
});

it('blames only the file that kills the worker, once the server is back', async () => {
  const first = [];
  const { server, extract } = await open((response, file) => {
    if (first.length === 3) return String(file) === 'poison' ? response.destroy() : echo(response, file);
    if (first.push(response) < 3) return;
    Object.assign(server, { versionStatus: 503, checks: 0 });
    for (const dropped of first) dropped.destroy();
  });
  const results = Promise.all(['a', 'poison', 'b'].map((text) => extract(text)));
  await expect.poll(() => server.versionStatus === 503 && server.checks > 0, { timeout: 60_000 }).toBe(true);
  server.versionStatus = 200;
  expect((await results).map(({ state }) => state)).toEqual(['extracted', 'failed', 'extracted']);
});

it('blames no file when the server stays away', async () => {
  const die = (response) => {
    server.versionStatus = 503;
    response.destroy();
  };
  const { server, extract } = await open(die, { restartMs: 0 });
  await expect(extract('a')).rejects.toMatchObject(unavailable(/not working/));
});
