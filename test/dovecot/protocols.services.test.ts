import { rmSync } from 'node:fs';
import { imap } from '@mailkeep/connector-imap';
import { pop3 } from '@mailkeep/connector-pop3';
import { connectorSuite } from '@mailkeep/testkit';
import { describe, expect, it } from 'vitest';
import { countsOf, open } from '../support/archive.js';
import { mail, noise, withFile } from '../support/mail.js';
import { cuttingProxy, tcpServer, useDovecot } from './support.js';

const site = useDovecot();

describe.each([
  { name: 'imap', factory: imap, provider: 'generic_imap' },
  { name: 'pop3', factory: pop3, provider: 'pop3' },
])('$name', ({ name, factory, provider }) => {
  connectorSuite(
    name,
    async (messages) => {
      const settings = site.account(`${name}s`);
      site.deliver(settings.username, messages);
      return {
        ...{ connector: factory(site.options()), settings, badSettings: [{ ...settings, password: 'wrong' }] },
        add: async (more) => site.deliver(settings.username, more),
        snapshot: () => site.served(settings),
      };
    },
    { folders: name === 'imap' },
  );

  it('says whether the password, the port, the TLS mode or the certificate is wrong', async () => {
    const { archive } = await site.open();
    const add = (to, more) =>
      to.sources.create({ name: crypto.randomUUID(), provider, providerConfig: site.account(name, more) });
    await add(archive);
    await expect(add(archive, { password: 'wrong' })).rejects.toThrow('refused the user name or the password');
    await expect(add(archive, { secure: true })).rejects.toThrow('does not begin with TLS');
    await expect(add(archive, { host: 'localhost' })).rejects.toThrow('for another host name');
    const wary = (await open({ secret: 'sixteen characters or more', connectors: [factory()] })).archive;
    await expect(add(wary)).rejects.toThrow('certificate is not trusted');
    await add(wary, { allowInsecureCert: true });
    await expect(add(archive.as({ id: 'u', rules: [{ action: 'manage', subject: 'ingestion' }] }))).rejects.toThrow(
      'not a public address',
    );
  });

  it('sends no password in the clear without allowPlaintext', async () => {
    let heard = '';
    const port = await tcpServer((socket) => {
      socket.write(name === 'imap' ? '* OK [CAPABILITY IMAP4rev1] hi\r\n' : '+OK hi\r\n');
      socket.on('data', (line) => {
        heard += line;
        const tag = String(line).split(' ')[0];
        if (name === 'imap')
          socket.write(
            `* CAPABILITY IMAP4rev1\r\n${tag} ${/LOGIN/.test(line) ? 'NO' : 'OK'} ${String(line).trim()}\r\n`,
          );
        else socket.write(tag === 'USER' ? '+OK\r\n' : `-ERR ${line}`);
      });
    });
    const { archive } = await site.open();
    const add = (more) =>
      archive.sources.create({
        name: 's',
        provider,
        providerConfig: site.account(name, { port, password: 'hunter2', ...more }),
      });
    await expect(add()).rejects.toThrow('no password was sent');
    expect(heard).not.toContain('hunter2');
    await expect(add({ allowPlaintext: true })).rejects.toThrow(/refused.*\*\*\*/);
    expect(heard).toContain('hunter2');
  });

  it('gets through cut connections, and fetches only what is new after a deletion on the server', async () => {
    const state = { cutAfter: 200_000, cuts: 0 };
    const providerConfig = site.account(`${name}s`, { port: await cuttingProxy(site.ports[`${name}s`], state) });
    const [first] = site.deliver(
      providerConfig.username,
      [...'abcdefgh'].map((subject) => ({ raw: withFile(subject, noise(60_000, subject)) })),
    );
    const { archive } = await site.open();
    const { id } = await archive.sources.create({ name: 's', provider, providerConfig });
    expect(await archive.sources.sync(id)).toMatchObject({ status: 'completed', seen: 8, stored: 8 });
    expect(state.cuts).toBeGreaterThan(2);
    rmSync(first);
    site.deliver(providerConfig.username, [{ raw: mail('new') }]);
    expect(countsOf(await archive.sources.sync(id))).toEqual({
      seen: 1,
      stored: 1,
      duplicates: 0,
      excluded: 0,
      failed: 0,
    });
    expect((await archive.status()).messages).toBe(9);
  });
});
