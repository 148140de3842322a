import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { finish, Workspace } from '../testing/workspace.js';

let work;
const started = [];
beforeEach(() => {
  work = new Workspace();
  work.write({ 'mail/a.eml': 'From: pat@example.com\r\nSubject: invoice\r\n\r\nhello\r\n' });
});
afterEach(() => {
  for (const child of started.splice(0)) child.kill('SIGKILL');
  work.remove();
});

async function serve(...flags) {
  const child = work.start(['serve', '--port', '0', ...flags]);
  started.push(child);
  const result = finish(child);
  let printed = '';
  child.stderr.on('data', (chunk) => {
    printed += chunk;
  });
  await expect.poll(() => printed, { timeout: 60_000 }).toContain('Listening on');
  const url = /Listening on (\S+)/.exec(printed)[1];
  const send = (method, path, token, body) =>
    fetch(url + path, { method, headers: { authorization: `Bearer ${token}` }, body: JSON.stringify(body) });
  return {
    url,
    send,
    printed,
    setupToken: /Setup token: (\S+)/.exec(printed)?.[1],
    stop: () => child.kill('SIGTERM') && result,
  };
}

describe('serve', () => {
  it('listens on loopback, sets up with the token that it prints, and stops when told', async () => {
    const { url, send, setupToken, stop } = await serve('--allow-folder', 'mail');
    expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/api\/v1$/);
    expect((await send('POST', '/auth/setup', setupToken, { email: 'a@b.c', password: 'long enough' })).status).toBe(
      201,
    );

    const { key } = (await work.run('key create --role end-user --json')).json;
    const source = (localFilePath) => ({ name: 'a', provider: 'file_import', providerConfig: { localFilePath } });
    expect((await send('POST', '/ingestion-sources', key, source(work.dir))).status).toBe(403);
    expect((await send('POST', '/ingestion-sources', key, source(work.path('mail')))).status).toBe(201);
    const search = async () => (await (await send('GET', '/search?keywords=invoice', key)).json()).hits;
    await expect.poll(search, { timeout: 60_000 }).toHaveLength(1);
    expect((await send('DELETE', `/archived-emails/${(await search())[0].id}`, key)).status).toBe(400);
    expect((await send('GET', `/search?keywords=${'発'.repeat(4097)}`, key)).status).toBe(422);

    const taken = await work.run(['serve', '--port', new URL(url).port]);
    expect([taken.status, taken.stderr]).toEqual([1, expect.stringContaining('It is in use')]);
    expect(await stop()).toMatchObject({ status: 0, stdout: 'Stopped.\n' });
  });

  it("takes another tenant's key, deletion from its flag, and options from the configuration", async () => {
    work.write({ 'config.mjs': "export default {}; export const http = { basePath: '/mail' };" });
    await work.run('import mail --tenant acme');
    const key = (await work.run('key create --tenant acme')).stdout.trim();
    const { url, send } = await serve('--allow-deletion', '--config', 'config.mjs');
    expect(url).toMatch(/\/mail$/);
    expect(await (await send('POST', '/archived-emails/delete', key, { keywords: 'invoice' })).json()).toMatchObject({
      deleted: 1,
    });
  });
});

it('serve has the console, and prints a link that signs in once', async () => {
  const { printed, send } = await serve('--sign-in-link');
  const [link, token] = /http\S+token=(\S+)/.exec(printed);
  expect(await (await fetch(link)).text()).toContain('<title>Mailkeep');
  expect((await send('GET', '/users', token)).status).toBe(401);
  const { accessToken } = await (await send('POST', '/auth/one-time', '', { token })).json();
  expect(await (await send('GET', '/users', accessToken)).json()).toMatchObject([{ role: { slug: 'super-admin' } }]);
  expect((await send('POST', '/auth/one-time', '', { token })).status).toBe(401);
});

it('serve makes its sign-in link for the same user each time, and ends the last one', async () => {
  const tokenOf = ({ printed }) => /token=(\S+)/.exec(printed)[1];
  const [first, second] = [await serve('--sign-in-link'), await serve('--sign-in-link')];
  expect((await second.send('POST', '/auth/one-time', '', { token: tokenOf(first) })).status).toBe(401);
  const { accessToken } = await (await second.send('POST', '/auth/one-time', '', { token: tokenOf(second) })).json();
  expect(await (await second.send('GET', '/users', accessToken)).json()).toHaveLength(1);
});

it('key create names the roles when given one that is not there', async () => {
  const { status, stderr } = await work.run('key create --role admin');
  expect([status, stderr]).toEqual([1, expect.stringContaining('super-admin, end-user, auditor, own-mailbox')]);
});
