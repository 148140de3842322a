import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { mailkeepRouter } from '@mailkeep/adapter-express';
import { mailkeepPlugin } from '@mailkeep/adapter-fastify';
import { webConsole } from '@mailkeep/console';
import express from 'express';
import fastify from 'fastify';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { chromiumOptions } from '../../scripts/services/chromium.js';
import { listen } from '../http/support.js';
import { folder, open } from '../support/archive.js';
import { mail } from '../support/mail.js';
import { button, dialog, fill, link, newPage, sees, serve, signedIn } from './support.js';

const sections = (page) => page.getByRole('navigation', { name: 'Sections' }).getByRole('link').allTextContents();

async function twoMailboxes() {
  const { archive } = await open({ enableDeletion: true });
  await archive.ingest(mail('for Ada'), { mailbox: 'ada@example.com' });
  const secret = await archive.ingest(mail('for Bob'), { mailbox: 'bob@example.com', folders: ['Private'] });
  return { archive, secret };
}

it("runs below a path in Express on the host's login, and shows a restricted user only what is theirs", async () => {
  const { archive, secret } = await twoMailboxes();
  const app = express().use(express.json());
  app.get('/login', (_req, res) => res.cookie('user', 'ada').redirect('/tools/archive'));
  const authenticate = (_request, req) =>
    req.headers.cookie === 'user=ada' ? { id: 'ada', email: 'ada@example.com', roles: ['own-mailbox'] } : null;
  app.use('/tools/archive', mailkeepRouter(archive, { authenticate, console: webConsole() }));
  const { url } = await listen(app);
  const page = await newPage(url);
  await page.goto(`${url}/tools/archive/`);
  await sees(page, 'Sign in to the application');
  await page.goto(`${url}/login`);
  await page.getByRole('option', { name: 'for Ada' }).click();
  await sees(page, 'Retention');
  await sees(page, 'Kept');
  expect(await sections(page)).toEqual(['Search']);
  expect(await page.locator('body').innerText()).not.toMatch(/bob|Private|Delete|Export|Put on hold|Sign out/i);
  await page.goto(`${url}/tools/archive/#/search?id=${secret.id}`);
  await page.getByRole('alert').waitFor();
  await page.goto(`${url}/tools/archive/#/holds`);
  await sees(page, 'you may not see it');
});

it('is served by Fastify, and at the root leaves other paths to the host', async () => {
  const { archive } = await open();
  const app = fastify();
  onTestFinished(() => app.close());
  await app.register(mailkeepPlugin(archive, { console: webConsole() }), { prefix: '/mail' });
  expect((await app.inject('/mail')).headers.location).toBe('./mail/');
  expect((await app.inject('/mail/')).headers['content-security-policy']).toMatch(/^default-src 'self';/);
  expect((await app.inject('/mail/api/v1/health')).json()).toEqual({ status: 'ok' });
  for (const path of ['/mail/health', '/mail/assets/..%2f..%2findex.js'])
    expect((await app.inject(path)).statusCode).toBe(404);
  const host = express()
    .use(mailkeepRouter(archive, { console: webConsole() }))
    .get('/own', (_req, res) => res.send('own'));
  const { url } = await listen(host);
  expect(await (await fetch(`${url}/own`)).text()).toBe('own');
  expect(await (await fetch(`${url}/`)).text()).toContain('<title>Mailkeep');
});

it('signs in by a link once, by an identity provider and by a password, and keeps nothing afterwards', async () => {
  const { archive } = await twoMailboxes();
  const user = await archive.users.create({ email: 'ada@example.com', password: 'long enough', roleId: 'own-mailbox' });
  const idp = await listen((_req, res) =>
    res.writeHead(302, { location: `${url}api/v1/auth/providers/idp/callback?code=1` }).end(),
  );
  const provider = {
    ...{ id: 'idp', name: 'Example', begin: async () => ({ url: idp.url, state: {} }) },
    finish: async () => ({ subject: 'bob', email: 'bob@example.com', roles: ['own-mailbox'] }),
  };
  const url = await serve(archive, { identityProviders: [provider] });
  const page = await newPage([url, idp.url]);
  const signOut = () =>
    button(page, 'Sign out')
      .click()
      .then(() => page.getByRole('heading', { name: 'Sign in' }).waitFor());
  const once = `${url}#/sign-in?token=${(await archive.auth.issueOneTimeToken(user.id)).token}`;
  await page.goto(once);
  await sees(page, 'for Ada');
  expect(page.url()).not.toContain('token');
  await signOut();
  await page.goto(once);
  await sees(page, 'has expired or was used');

  await page.goto(`${url}#/search?q=bob`);
  await link(page, 'Sign in with Example').click();
  await sees(page, 'for Bob');
  expect(page.url()).toBe(`${url}#/search?q=bob`);
  await signOut();

  await fill(page, { 'Email address': 'ada@example.com', Password: 'wrong' });
  await button(page, 'Sign in').click();
  await sees(page, 'is wrong');
  await fill(page, { Password: 'long enough' });
  await button(page, 'Sign in').click();
  await sees(page, 'for Ada');
  const kept =
    '(async () => [localStorage.length, sessionStorage.length, await caches.keys(), await indexedDB.databases()])()';
  expect(await page.evaluate(kept)).toEqual([0, 0, [], []]);
  await archive.users.delete(user.id);
  await link(page, 'Account').click();
  await page.getByRole('heading', { name: 'Sign in' }).waitFor();
  expect(await page.locator('body').innerText()).not.toContain('for Ada');
});

it('checks rules as they are typed, and manages users and keys', async () => {
  const { archive } = await open();
  const { page } = await signedIn(archive, 'access/roles');
  await button(page, 'New role').click();
  await fill(dialog(page), {
    Name: 'Finance',
    Rules: '[{ "action": "read", "subject": "archive", "conditions": { "colour": 1 } }]',
  });
  await dialog(page).getByRole('alert').getByText('Rule 1').waitFor();
  expect(await button(page, 'Save').isDisabled()).toBe(true);
  await fill(dialog(page), { Rules: '[{ "action": "read", "subject": "audit" }]' });
  await sees(dialog(page), 'May read the audit log');
  await button(page, 'Save').click();
  await link(page, 'Users').click();
  await button(page, 'New user').click();
  await fill(dialog(page), { 'First name': 'Robot' });
  await dialog(page).getByLabel('Finance').check();
  await button(page, 'Save').click();
  await button(page.getByRole('row', { name: 'Robot' }), 'API keys').click();
  await button(page, 'New key').click();
  await fill(dialog(page), { Name: 'siem' });
  await button(page, 'Create').click();
  const key = await page.getByText(/^mkk_/).innerText();
  expect(await archive.as(await archive.authenticate(key)).permissions()).toEqual(['read:audit']);
  await button(page, 'Revoke').click();
  await button(dialog(page), 'Revoke').click();
  await sees(page, 'There are no API keys.');
  expect(await archive.authenticate(key)).toBeNull();
});

it('has under 250 kB of compressed JavaScript in all', () => {
  const assets = new URL('../../packages/console/dist/app/assets/', import.meta.url);
  const scripts = readdirSync(assets).filter((name) => name.endsWith('.js'));
  expect(scripts.length).toBeGreaterThan(0);
  expect(scripts.reduce((sum, name) => sum + gzipSync(readFileSync(new URL(name, assets))).length, 0)).toBeLessThan(
    250_000,
  );
});

it('can be installed as an app', async () => {
  const url = await serve((await open()).archive);
  const context = await chromium.launchPersistentContext(folder(), chromiumOptions());
  onTestFinished(() => context.close());
  const page = await context.newPage();
  await page.goto(url);
  const session = await context.newCDPSession(page);
  expect(await session.send('Page.getAppManifest')).toMatchObject({
    errors: [],
    manifest: { name: 'Mailkeep', startUrl: url },
  });
  expect(await session.send('Page.getInstallabilityErrors')).toEqual({ installabilityErrors: [] });
});
