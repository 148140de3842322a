import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { request } from 'node:http';
import { createHandler } from '@mailkeep/http';
import { nodeListener } from '@mailkeep/http/node';
import { describe, expect, it } from 'vitest';
import { auditOf, blobKeys, folder, open, sha256 } from '../support/archive.js';
import { mail, noise, withFile } from '../support/mail.js';
import { actorInHeader, bare, clientOf, expectError, headerFor, keyFor, listen, statusOf } from './support.js';

const ADMIN = { id: 'root', roles: ['super-admin'] };
const MiB = 1024 * 1024;

describe('credentials', () => {
  it("of the archive's own are off beside a host's, unless the host wants both", async () => {
    const { archive } = await open();
    const key = await keyFor(archive, 'auditor');
    const hostOnly = bare(archive, { authenticate: actorInHeader });
    expect(await statusOf(clientOf(hostOnly, key).get('/search'))).toBe(401);
    expect(await statusOf(clientOf(hostOnly).post('/auth/login', { body: { email: 'a@b.c', password: 'x' } }))).toBe(
      403,
    );
    const both = bare(archive, { authenticate: actorInHeader, accounts: true });
    expect(await statusOf(clientOf(both, key).get('/search'))).toBe('ok');
    expect((await clientOf(both, undefined, headerFor(ADMIN)).get('/auth/me')).permissions).toContain('manage:all');
  });

  it('that the host fails to check are a 500, whose cause only the host learns', async () => {
    const { archive, errors } = await open();
    for (const authenticate of [
      () => Promise.reject(new Error('db.internal is down')),
      () => true,
      () => ({ id: 7 }),
    ]) {
      const site = bare(archive, { authenticate });
      const response = await site.fetch(`${site.baseUrl}/search`);
      expect(await response.clone().text()).not.toMatch(/db\.internal|actor/);
      await expectError(response, 500, 'INTERNAL');
    }
    expect(errors.map(({ message }) => message).join()).toMatch(/db\.internal.*something else than an actor.*id: /);
  });

  it('cannot be set up without a token', async () => {
    const { archive } = await open();
    const body = { email: 'a@b.c', password: 'long enough', token: '' };
    expect(await statusOf(clientOf(bare(archive)).post('/auth/setup', { body }))).toBe(403);
    expect(await archive.auth.needsSetup()).toBe(true);
  });
});

it('refuses changes from other sites', async () => {
  const { archive } = await open();
  const site = bare(archive, { authenticate: () => ADMIN, trustedOrigins: ['https://app.test/'] });
  const change = (headers) =>
    statusOf(clientOf(site, undefined, headers).put('/settings/system', { body: { theme: 'dark' } }));
  for (const [headers, status] of [
    [{}, 'ok'],
    [{ 'sec-fetch-site': 'same-origin', origin: 'https://public.test' }, 'ok'],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://app.test' }, 'ok'],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://evil.test', authorization: 'Bearer t' }, 'ok'],
    [{ 'sec-fetch-site': 'cross-site', origin: 'https://evil.test', authorization: 'Basic dDp0' }, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'http://sub.archive.test' }, 403],
    [{ origin: 'http://archive.test.evil.test' }, 403],
    [{ origin: 'http://archive.test:81' }, 403],
    [{ origin: 'null' }, 403],
  ]) {
    expect([headers, await change(headers)]).toEqual([headers, status]);
  }
});

it('believes a forwarded address only as far as the host says', async () => {
  const { archive, store } = await open();
  for (const [trustProxy, forwarded, ip] of [
    [undefined, '198.51.100.1', '10.0.0.1'],
    [true, '192.0.2.66, 198.51.100.1', '198.51.100.1'],
    [2, '192.0.2.66, [2001:db8::1]:443, 10.0.0.2', '2001:db8::1'],
    [['10.0.0.0/8'], '192.0.2.66, 198.51.100.1:5000, 10.0.0.2', '198.51.100.1'],
    [['10.9.0.0/16'], '198.51.100.1', '10.0.0.1'],
    [true, '<script>', '10.0.0.1'],
  ]) {
    const site = bare(archive, { authenticate: () => ADMIN, trustProxy }, { ip: '::ffff:10.0.0.1' });
    await clientOf(site, undefined, { 'x-forwarded-for': forwarded }).get('/search');
    expect((await auditOf(store)).at(-1).actorIp).toBe(ip);
  }
});

it('limits the rate of each actor, and of strangers apart from them', async () => {
  const { archive } = await open();
  const site = bare(archive, { authenticate: actorInHeader, rateLimit: { perActor: 2, perAddress: 1 } });
  const ask = (actor, path = '/auth/me') => clientOf(site, undefined, actor ? headerFor(actor) : {}).get(path);
  const statuses = [];
  for (const actor of [null, null, ADMIN, ADMIN, ADMIN, { ...ADMIN, tenantId: 'b' }])
    statuses.push(await statusOf(ask(actor)));
  expect([...statuses, await statusOf(ask(null, '/health'))]).toEqual([401, 429, 'ok', 'ok', 429, 'ok', 'ok']);
  await expect(ask(ADMIN)).rejects.toMatchObject({ code: 'RATE_LIMITED', retryAfterSeconds: expect.any(Number) });
});

it('reads JSON however it was saved, and refuses what is nested without end', async () => {
  const { archive } = await open();
  const site = bare(archive, { authenticate: () => ADMIN });
  const send = (body) => site.fetch(`${site.baseUrl}/iam/roles/`, { method: 'POST', body });
  const json = (name) => `\ufeff{\r\n"name": "${name} é",\r\n"policies": []}\r\n`;
  for (const encoding of ['utf8', 'utf16le']) {
    expect((await (await send(Buffer.from(json(encoding), encoding))).json()).name).toBe(`${encoding} é`);
  }
  await expectError(await send(Buffer.from(json('a').slice(1), 'latin1')), 422, 'INVALID_INPUT');
  await expectError(await send(`${'['.repeat(200_000)}${']'.repeat(200_000)}`), 422, 'INVALID_INPUT');
});

describe('over a socket', () => {
  async function serve(options) {
    const opened = await open(options);
    const { url } = await listen(nodeListener(createHandler(opened.archive, { authenticate: () => ADMIN })));
    return { ...opened, baseUrl: `${url}/api/v1` };
  }

  it.each([
    ['/iam/roles', 'application/json', MiB + 1],
    ['/archived-emails', 'message/rfc822', 256 * MiB + 1],
    ['/upload', 'multipart/form-data; boundary=b', 51 * 1024 * MiB],
  ])('refuses too large a body for %s before a byte of it is sent', async (path, type, length) => {
    const { baseUrl } = await serve();
    const sending = request(baseUrl + path, {
      method: 'POST',
      headers: { 'content-type': type, 'content-length': length },
    });
    sending.flushHeaders();
    const [response] = await once(sending, 'response');
    sending.destroy();
    expect(response.statusCode).toBe(413);
  });

  it.each([
    ['/archived-emails', 'message/rfc822', mail('half')],
    [
      '/upload',
      'multipart/form-data; boundary=b',
      '--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\nhalf',
    ],
  ])('keeps nothing of a body for %s that breaks off', async (path, type, start) => {
    const uploadDir = folder();
    const { archive, store, errors } = await open({ uploadDir });
    const handler = createHandler(archive, { authenticate: () => ADMIN });
    const replies = [];
    const { url, server } = await listen(nodeListener((...args) => replies[replies.push(handler(...args)) - 1]));
    const sending = request(url + path, { method: 'POST', headers: { 'content-type': type, 'content-length': 9999 } });
    sending.on('error', () => {}).write(start);
    await once(server, 'request');
    if (path === '/upload') await expect.poll(() => readdirSync(uploadDir)).toHaveLength(1);
    sending.destroy();
    expect((await replies[0]).status).toBe(422);
    expect([readdirSync(uploadDir), await auditOf(store), errors]).toEqual([[], [], []]);
  });

  it('streams a large attachment, and breaks a damaged download off rather than end it', async () => {
    const { archive, blobs, store, baseUrl, errors } = await serve();
    const file = noise(9 * MiB + 1);
    const { id } = await archive.ingest(withFile('large', file));
    await archive.ingest(mail('small'));
    const api = clientOf({ baseUrl });
    const attachment = await api.get('/archived-emails/{id}/attachments/{attachmentId}', {
      params: { id, attachmentId: '1' },
    });
    expect(sha256(await attachment.bytes())).toBe(sha256(file));
    expect(await api.get('/integrity/{id}', { params: { id } })).toMatchObject([
      { isValid: true },
      { type: 'attachment', isValid: true },
    ]);
    await (await api.get('/export', { query: { format: 'zip' } })).body.cancel();

    const [chunk] = await store.read('default', async (r) =>
      r.chunks.get([(await r.messages.get([id]))[0].chunks[2].hash]),
    );
    expect(await blobKeys(blobs)).toContain(chunk.blobKey);
    await blobs.delete([chunk.blobKey]);
    const whole = (call) => call.then((response) => response.bytes());
    await expect(whole(api.get('/archived-emails/{id}/raw', { params: { id } }))).rejects.toThrow(TypeError);
    await expect(whole(api.get('/export'))).rejects.toThrow(TypeError);
    expect(errors.map(({ code }) => code)).toEqual(['DAMAGED', 'DAMAGED']);
    expect(await api.get('/integrity/{id}', { params: { id } })).toMatchObject([
      { isValid: false, computedHash: null },
      { isValid: false },
    ]);
    expect(Buffer.from(await whole(api.get('/export', { query: { format: 'zip' } }))).includes('manifest.json')).toBe(
      true,
    );
  });
});
