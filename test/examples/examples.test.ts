import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { connectorSuite } from '@mailkeep/testkit';
import { expect, it } from 'vitest';
import { outbox } from '../../examples/connector/outbox.js';
import { folder } from '../support/archive.ts';
import { run, serve } from './support.ts';

it('script: imports, searches, exports and verifies', async () => {
  expect(await run('script.js')).toEqual([
    'Stored 3 of 3',
    '2024-03-05 Invoice 17',
    '2024-03-04 Order 17',
    'Exported 2',
    'Verified: true',
  ]);
});

it("express: shows each user their own mail, behind the product's login", async () => {
  const { url, output, stop } = await serve('express.js');
  const logIn = (email, password = /password (\S+)/.exec(output)[1]) =>
    fetch(`${url}/login`, { method: 'POST', body: new URLSearchParams({ email, password }), redirect: 'manual' });
  const as = async (email) => {
    const cookie = (await logIn(email)).headers.get('set-cookie').split(';')[0];
    return (path) => fetch(`${url}/archive${path}`, { headers: { cookie } });
  };
  const hits = async (get) => (await (await get('/api/v1/search?keywords=offer')).json()).hits;
  const mailboxes = async (get) => (await hits(get)).map(({ userEmail }) => userEmail).sort();

  expect((await logIn('admin@acme.example', 'wrong')).status).toBe(401);
  expect((await fetch(`${url}/archive/api/v1/search`)).status).toBe(401);
  const [admin, billing, globex] = await Promise.all(
    ['admin@acme.example', 'billing@acme.example', 'admin@globex.example'].map(as),
  );
  expect(await mailboxes(admin)).toEqual(['admin@acme.example', 'billing@acme.example']);
  expect(await mailboxes(billing)).toEqual(['billing@acme.example']);
  expect(await mailboxes(globex)).toEqual(['admin@globex.example']);
  const message = `/api/v1/archived-emails/${(await hits(billing))[0].id}`;
  expect([(await admin(message)).status, (await globex(message)).status]).toEqual([200, 404]);
  expect(await (await admin('/')).text()).toContain('<title>Mailkeep');
  expect(await stop()).toBe(0);
});

it('fastify: answers to its API key, and says that it is ready', async () => {
  const { url, output, stop } = await serve('fastify.js');
  const [, key, search] = /X-API-KEY: (\S+)' '(\S+)'/.exec(output);

  expect((await fetch(search)).status).toBe(401);
  const found = await fetch(search, { headers: { 'x-api-key': key } });
  expect(await found.json()).toMatchObject({ total: 1, hits: [{ subject: 'Order 17' }] });
  expect(await (await fetch(`${url}/ready`)).json()).toEqual({ status: 'ok' });
  expect(await stop()).toBe(0);
});

it('connector: reads only what is new', async () => {
  expect(await run('connector')).toEqual(['First run: 2 seen', 'Second run: 1 seen', 'Found: 3']);
});

connectorSuite(
  'the example',
  async (messages) => {
    const path = join(folder(), 'outbox.log');
    const add = (more) => appendFile(path, more.map(({ raw }) => `${Buffer.from(raw).toString('base64')}\n`).join(''));
    await add(messages);
    const settings = { path, mailbox: 'shop@acme.example' };
    return { connector: outbox(), settings, badSettings: [{ ...settings, path: `${path}.missing` }], add };
  },
  { folders: false },
);

it('sink: reports the denied call alone', async () => {
  expect(await run('sink')).toEqual(['Alert: acme: u7 may not create the legal hold', 'Entries still to deliver: 0']);
});

it('retention hook: keeps mail until the dispute ends, and held mail after it', async () => {
  expect(await run('retention-hook.js')).toEqual([
    'Deleted 1, vetoed 1, held 1. Left: disputed, sued',
    'Deleted 1, vetoed 0, held 1. Left: sued',
  ]);
});
