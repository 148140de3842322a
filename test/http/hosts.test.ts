import { mailkeepRouter } from '@mailkeep/adapter-express';
import { mailkeepPlugin } from '@mailkeep/adapter-fastify';
import { createHandler } from '@mailkeep/http';
import { nodeListener } from '@mailkeep/http/node';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { auditOf, open, sha256 } from '../support/archive.js';
import { mail, noise, withFile } from '../support/mail.js';
import { bare, clientOf, expectError, formWith, keyFor, listen, statusOf } from './support.js';

const SETUP_TOKEN = 'a one-time setup token'.replaceAll(' ', '-');
const MiB = 1024 * 1024;

const cleanUps = [];
const later = (cleanUp) => cleanUps.unshift(cleanUp);

const onExpress =
  (express, mount, parsers = () => []) =>
  async (archive, options) => {
    const app = express();
    for (const parser of parsers(express)) app.use(parser);
    app.use(mount, mailkeepRouter(archive, options));
    return { baseUrl: (await listen(app, later)).url + mount.replace(':org', 'acme').replace(/\/$/, ''), fetch };
  };
const usualParsers = (express) => [express.json(), express.urlencoded({ extended: false })];

const HOSTS = {
  'the bare handler': bare,
  'node:http': async (archive, options) => ({
    baseUrl: `${(await listen(nodeListener(createHandler(archive, options)), later)).url}/api/v1`,
    fetch,
  }),
  'Express 4': onExpress(express4, '/api/v1'),
  'Express 4 behind body parsers, at the root': onExpress(express4, '/', usualParsers),
  'Express 5': onExpress(express5, '/api/v1'),
  'Express 5 behind body parsers, at a deep path': onExpress(express5, '/orgs/:org/mail', usualParsers),
  'Express 5 behind a raw parser': onExpress(express5, '/a', (express) => [
    express.raw({ type: () => true, limit: '9mb' }),
  ]),
  async Fastify(archive, options) {
    const app = Fastify({ forceCloseConnections: true });
    await app.register(mailkeepPlugin(archive, options), { prefix: '/orgs/:org/mail' });
    later(() => app.close());
    return { baseUrl: `${await app.listen({ host: '127.0.0.1', port: 0 })}/orgs/acme/mail`, fetch };
  },
  Hono(archive, options) {
    const app = new Hono().mount('/mail', createHandler(archive, { ...options, basePath: '/mail' }), {
      replaceRequest: false,
    });
    return { baseUrl: 'http://archive.test/mail', fetch: async (url, init) => app.fetch(new Request(url, init)) };
  },
};

let archive;
let store;
let errors;
beforeAll(async () => {
  const limits = { maxMessageBytes: 4 * MiB, maxUploadBytes: 4 * MiB };
  ({ archive, store, errors } = await open({ enableDeletion: true, limits }, { later }));
});
afterAll(async () => {
  for (const cleanUp of cleanUps) await cleanUp();
});

describe.each(Object.keys(HOSTS))('through %s', (tenantId) => {
  let site;
  let key;
  let api;
  const send = (path, { headers, ...init } = {}) =>
    site.fetch(site.baseUrl + path, { headers: { 'x-api-key': key, ...headers }, duplex: 'half', ...init });
  const post = (path, type, body) => send(path, { method: 'POST', headers: { 'content-type': type }, body });

  beforeAll(async () => {
    site = await HOSTS[tenantId](archive, { tenantId, setupToken: SETUP_TOKEN });
    const body = { email: 'ada@example.com', password: 'long enough', first_name: 'Ada', last_name: 'L' };
    expect(await clientOf(site).get('/auth/status')).toEqual({ hasAccounts: true, needsSetup: true });
    expect(await statusOf(clientOf(site, 'wrong').post('/auth/setup', { body }))).toBe(401);
    const { accessToken } = await clientOf(site, SETUP_TOKEN).post('/auth/setup', { body });
    expect(await statusOf(clientOf(site, SETUP_TOKEN).post('/auth/setup', { body }))).toBe(403);
    ({ key } = await clientOf(site, accessToken).post('/api-keys', { body: { name: 'test', expiresInDays: 1 } }));
    api = clientOf(site, key);
  });

  it('logs in with a cookie for its mount point, and out again', async () => {
    const login = await post('/auth/login', 'application/json', '{"email":"ada@example.com","password":"long enough"}');
    const [cookie] = login.headers.getSetCookie();
    const mount = new URL(site.baseUrl).pathname;
    expect(cookie.split('; ')).toEqual(expect.arrayContaining([`Path=${mount}`, 'HttpOnly', 'SameSite=Strict']));
    const inBrowser = (origin) => clientOf(site, undefined, { cookie: cookie.split(';')[0], origin });
    expect(await statusOf(inBrowser('https://evil.test').post('/auth/logout'))).toBe(403);
    const own = inBrowser(new URL(site.baseUrl).origin);
    expect((await own.get('/users/profile')).first_name).toBe('Ada');
    await own.post('/auth/logout');
    expect(await statusOf(own.get('/users/profile'))).toBe(401);
    expect((await api.get('/openapi.json')).servers).toEqual([{ url: mount }]);
  });

  it('archives a message, finds it, and gives it back byte for byte', async () => {
    const file = Buffer.concat([noise(20_000), Buffer.alloc(2 * MiB, ' ')]);
    const raw = Buffer.concat([
      withFile('Rechnung für 発票', file, { name: '=?utf-8?Q?=C3=BC=0D=0AX:_1.html?=', type: 'text/html' }),
      noise(99),
    ]);
    const created = await post('/archived-emails?mailbox=Pat%40example.com&tags=a,b&tags=c', 'message/rfc822', raw);
    const email = await created.json();
    expect([created.status, email]).toMatchObject([
      201,
      { userEmail: 'pat@example.com', tags: ['a,b', 'c'], storageHashSha256: sha256(raw) },
    ]);
    expect((await post('/archived-emails?mailbox=pat%40example.com', 'message/rfc822', raw)).status).toBe(200);

    const query = {
      keywords: 'subject:"fur 発票"',
      mailboxes: ['x@y.z', 'PAT@example.com'],
      dateTo: '2007-03-05',
      hasAttachments: true,
    };
    expect(await api.get('/search', { query })).toMatchObject({
      hits: [{ id: email.id }],
      total: 1,
      page: 1,
      limit: 20,
      totalPages: 1,
    });
    const params = { id: email.id };
    const original = await api.get('/archived-emails/{id}/raw', { params });
    expect(sha256(await original.bytes())).toBe(sha256(raw));
    const attachment = await api.get('/archived-emails/{id}/attachments/{attachmentId}', {
      params: { ...params, attachmentId: '1' },
    });
    expect(sha256(await attachment.bytes())).toBe(sha256(file));
    expect(Object.fromEntries(attachment.headers)).toMatchObject({
      'content-type': 'application/octet-stream',
      'content-length': String(file.length),
      'content-disposition': `attachment; filename="___X: 1.html"; filename*=UTF-8''%C3%BC__X%3A%201.html`,
      'x-content-type-options': 'nosniff',
    });
    expect(Buffer.from(await (await api.get('/export', { query })).bytes()).includes(raw)).toBe(true);
    expect(await api.delete('/archived-emails/{id}', { params })).toBeUndefined();
    await expectError(await send(`/archived-emails/${email.id}`), 404, 'NOT_FOUND');
  });

  it('imports an upload for an end user, and follows the run', async () => {
    const user = clientOf(site, await keyFor(archive.tenant(tenantId), 'end-user'));
    const mbox = [1, 2, 3].map((n) => `From a@b Mon Mar  5 09:10:11 2007\n${mail(`uploaded ${n}`)}\n`).join('');
    const { filePath } = await user.post('/upload', { body: formWith(mbox, 'Entwürfe.mbox') });
    const body = {
      name: 'Upload',
      provider: 'mbox_import',
      providerConfig: { type: 'mbox_import', uploadedFilePath: filePath },
    };
    expect(await statusOf(api.post('/ingestion-sources', { body }))).toBe(422);
    const params = { id: (await user.post('/ingestion-sources', { body })).id };
    const [run] = (await user.get('/ingestion-sources/{id}/runs', { params })).items;
    const events = await (await user.get('/runs/{id}/events', { params: { id: run.id } })).text();
    expect(JSON.parse(events.trim().split('data: ').at(-1))).toMatchObject({ status: 'completed', stored: 3 });
    const page = await user.get('/archived-emails/ingestion-source/{id}', { params, query: { page: 2, limit: 2 } });
    expect(page).toMatchObject({
      items: [{ subject: 'uploaded 1', path: 'Entwürfe' }],
      total: 3,
      page: 2,
      nextCursor: null,
    });
    expect(await statusOf(user.delete('/ingestion-sources/{id}', { params }))).toBe(409);
  });

  it('answers every mistake in the one shape, and goes on', async () => {
    await expectError(await post('/iam/roles', 'application/json', '{"name":'), 422, 'INVALID_INPUT');
    await expectError(
      await send('/iam/roles', {
        method: 'POST',
        headers: { 'x-api-key': 'no', 'content-type': 'application/json' },
        body: '{',
      }),
      401,
      'UNAUTHENTICATED',
    );
    await expectError(await post('/iam/roles', 'application/json', ''), 422, 'INVALID_INPUT');
    await expectError(await send('/search?keywords=after:31/13/24'), 422, 'INVALID_QUERY');
    await expectError(
      await post('/archived-emails?mailbox=a+b@x.y', 'message/rfc822', mail('a')),
      422,
      'INVALID_INPUT',
    );
    await expectError(
      await post('/archived-emails/delete?dryRun=true', 'application/json', '{"query":"a"}'),
      422,
      'INVALID_INPUT',
    );
    await expectError(await post('/auth/logout', 'json', '{"all":true}'), 422, 'INVALID_INPUT');
    await expectError(await send('/search?mailbox=typo'), 422, 'INVALID_INPUT');
    await expectError(await send('/search', { method: 'PUT' }), 405, 'INVALID_INPUT');
    await expectError(await post('/archived-emails', 'application/json', '{}'), 422, 'INVALID_INPUT');
    await expectError(
      await post(
        '/upload',
        'multipart/form-data; boundary=b',
        '--b\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\ncut',
      ),
      422,
      'INVALID_INPUT',
    );
    const two = formWith('a', 'a.eml');
    two.append('file', new Blob(['b']), 'b.eml');
    expect(await statusOf(api.post('/upload', { body: two }))).toBe(422);
    expect([(await send('/nothing')).status, (await send('/health', { method: 'HEAD' })).status]).toEqual([404, 200]);
    expect(errors).toEqual([]);
  });

  it('refuses input past each limit, with or without a length', async () => {
    const name = 'x'.repeat(MiB);
    await expectError(await post('/iam/roles', 'application/json', JSON.stringify({ name })), 413, 'TOO_LARGE');
    await expectError(await post('/iam/roles', 'application/json', new Blob([`"${name}"`]).stream()), 413, 'TOO_LARGE');
    const large = Buffer.alloc(4 * MiB + 1, 'a');
    await expectError(await post('/archived-emails', 'message/rfc822', large), 413, 'TOO_LARGE');
    await expectError(await post('/archived-emails', 'message/rfc822', new Blob([large]).stream()), 413, 'TOO_LARGE');
    expect(await statusOf(api.post('/upload', { body: formWith(large, 'a.mbox') }))).toBe(413);
    for (const query of [
      { keywords: 'a'.repeat(4097) },
      { keywords: `${'('.repeat(33)}a${')'.repeat(33)}` },
      { limit: 1001 },
    ]) {
      expect(await statusOf(api.get('/search', { query }))).toBe(422);
    }
  });

  it('does not believe a forwarded address', async () => {
    await send('/search', { headers: { 'x-forwarded-for': '198.51.100.1', 'x-request-id': 'r1' } });
    const { actorIp, correlationId } = (await auditOf(store, tenantId)).at(-1);
    expect([actorIp, correlationId]).toEqual([
      site.fetch === fetch ? '127.0.0.1' : tenantId === 'Hono' ? null : '203.0.113.7',
      'r1',
    ]);
  });
});

describe('an adapter', () => {
  const admin = { id: 'host-user', tenantId: 'adapters', roles: ['super-admin'] };
  const lastIp = async () => (await auditOf(store, 'adapters')).at(-1).actorIp;
  const headers = { 'x-forwarded-for': '198.51.100.1' };

  it.each([express4, express5])(
    "of Express hands over the host's request, and leaves its routes and errors alone",
    async (express) => {
      const app = express().set('trust proxy', 1);
      app.use((req, _res, next) => {
        req.user = admin;
        next(req.query.fail && new Error('of the host'));
      });
      app.use(
        express.text({ type: 'message/*' }),
        mailkeepRouter(archive, { authenticate: (_request, req) => req.user }),
      );
      app.get('/own', (_req, res) => res.send('own'));
      app.use((error, _req, res, _next) => res.status(418).send(error.message));
      const { url } = await listen(app);
      expect((await fetch(`${url}/search`, { headers })).status).toBe(200);
      expect(await lastIp()).toBe('198.51.100.1');
      expect([await (await fetch(`${url}/own`)).text(), (await fetch(`${url}/search?fail=1`)).status]).toEqual([
        'own',
        418,
      ]);
      // Text has lost bytes, so it is not archived.
      expect(await statusOf(clientOf({ baseUrl: url }).post('/archived-emails', { body: mail('a') }))).toBe(500);
      expect(errors.pop().message).toContain('Mount Mailkeep before it');
    },
  );

  it("of Fastify does so too, and keeps the headers of the host's hooks", async () => {
    const app = Fastify({ trustProxy: true });
    onTestFinished(() => app.close());
    app.addHook('preHandler', async (request, reply) => {
      request.user = admin;
      reply.header('x-host', 'kept');
    });
    app.post('/own', async (request) => request.body);
    await app.register(mailkeepPlugin(archive, { authenticate: (_request, { user }) => user }));
    const reply = await app.inject({ url: '/search', headers });
    expect([reply.statusCode, reply.headers['x-host'], await lastIp()]).toEqual([200, 'kept', '198.51.100.1']);
    expect(
      (await app.inject({ method: 'POST', url: '/iam/roles', body: { name: 'r', policies: [] } })).statusCode,
    ).toBe(201);
    expect((await app.inject({ method: 'POST', url: '/own', body: { a: 1 } })).json()).toEqual({ a: 1 });
    expect((await app.inject({ url: '/other' })).json().message).toBe('Route GET:/other not found');
  });
});
