import { readdirSync, readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { Workspace } from '../../packages/cli/src/testing/workspace.js';
import { allEmails, subjects } from '../support/archive.js';
import { SAMPLE } from '../support/corpus.js';
import { mail, noise, withFile } from '../support/mail.js';
import { cuttingProxy, useDovecot } from './support.js';

const site = useDovecot();
const FOLDERS = ['INBOX', 'Entwürfe', 'R&D', 'R&D/2002/受信箱', 'Sent Items'];
const places = (rows) => [...new Set(rows.map(({ folder, hash }) => `${hash} ${folder}`))].sort();
const archived = async (archive) =>
  places(
    (await allEmails(archive)).flatMap(({ folders, storageHashSha256: hash }) =>
      folders.map((folder) => ({ folder, hash })),
    ),
  );

it('archives the corpus through cut connections, and follows the server without a miss or a double', async () => {
  const state = { cutAfter: 400_000, cuts: 0, bytes: 0 };
  const account = site.account('imaps', { port: await cuttingProxy(site.ports.imaps, state) });
  const raws = [
    ...SAMPLE.map((path) => readFileSync(path)),
    withFile('larger than a connection lasts', noise(700_000)),
  ];
  const paths = site.deliver(
    account.username,
    raws.map((raw, i) => ({ raw, folder: FOLDERS[i % 5] })),
  );
  const before = await site.served(account);
  const { archive } = await site.open({ workerThreads: 2 });
  const { id } = await archive.sources.create({ name: 's', provider: 'generic_imap', providerConfig: account });
  const sync = () => archive.sources.sync(id);
  expect(await sync()).toMatchObject({ status: 'completed', seen: raws.length, failed: 0, excluded: 0 });
  expect(state.cuts).toBeGreaterThan(raws.length / 120);
  expect(await archived(archive)).toEqual(places(before));
  expect(await site.served(account)).toEqual(before);

  Object.assign(state, { cutAfter: Infinity, bytes: 0 });
  expect(await sync()).toMatchObject({ status: 'completed', seen: 0 });
  expect(state.bytes).toBeLessThan(100_000);

  const { messages } = await archive.status();
  renameSync(paths[0], join(site.pathOf(account.username, 'R&D'), 'cur', basename(paths[0])));
  const [late] = site.deliver(account.username, [{ raw: mail('filed late'), folder: 'R&D' }]);
  utimesSync(late, 1e9, 1e9);
  expect(await sync()).toMatchObject({ seen: 2, stored: 1, duplicates: 1 });

  // Without its own files, Dovecot gives the folder a new UIDVALIDITY.
  const drafts = site.pathOf(account.username, 'Entwürfe');
  for (const name of readdirSync(drafts).filter((each) => each.startsWith('dovecot'))) rmSync(join(drafts, name));
  rmSync(paths[1]);
  const draftsLeft = raws.filter((_, i) => i % 5 === 1).length - 1;
  expect(await sync()).toMatchObject({ status: 'completed', seen: draftsLeft, stored: 0 });
  expect(await archived(archive)).toEqual(places([...before, ...(await site.served(account))]));
  expect((await archive.status()).messages).toBe(messages + 1);
}, 400_000);

it('forgets no deferred message while its folder or its account is away', async () => {
  const { archive } = await site.open();
  const providerConfig = site.account('imaps', { mailbox: 'fixed' });
  const { username } = providerConfig;
  site.deliver(username, [{ raw: mail('young'), folder: 'Work' }]);
  const [here, away] = [site.pathOf(username, 'Work'), `${site.pathOf(username)}.away`];
  const signIn = (id, name) => archive.sources.update(id, { providerConfig: { username: name } });
  for (const [leave, comeBack] of [
    [() => renameSync(here, away), () => renameSync(away, here)],
    [(id) => signIn(id, 'other'), (id) => signIn(id, username)],
  ]) {
    const { id } = await archive.sources.create({
      name: crypto.randomUUID(),
      provider: 'generic_imap',
      providerConfig,
      selection: { minAgeDays: 7 },
    });
    expect(await archive.sources.sync(id)).toMatchObject({ excluded: 1 });
    await archive.sources.update(id, { selection: {} });
    await leave(id);
    expect(await archive.sources.sync(id)).toMatchObject({ seen: 0 });
    await comeBack(id);
    expect(await archive.sources.sync(id)).toMatchObject({ stored: 1 });
  }
});

it('picks new mail up through IDLE, long before its schedule', async () => {
  const providerConfig = site.account('imaps');
  site.deliver(providerConfig.username, [{ raw: mail('first') }]);
  const { archive, errors } = await site.open();
  await archive.sources.create({ name: 's', provider: 'generic_imap', providerConfig, schedule: '0 0 29 2 *' });
  await archive.start();
  await expect.poll(() => subjects(archive, ''), { timeout: 60_000 }).toEqual(['first']);
  site.deliver(providerConfig.username, [{ raw: mail('second') }]);
  await expect.poll(() => subjects(archive, ''), { timeout: 60_000 }).toEqual(['first', 'second']);
  await archive.close();
  expect(errors).toEqual([]);
});

it('restores with folders and dates, and doubles nothing on a rerun', async () => {
  const { archive } = await site.open();
  const sourceTime = new Date('2010-05-06T07:08:09Z');
  const sameId = { 'Message-ID': '<same@x>' };
  await archive.ingest(mail('draft', 'one', sameId), { folders: ['R&D/Entwürfe', 'INBOX'], sourceTime });
  await archive.ingest(mail('sent', 'two', sameId), { sourceTime });
  for (const mailbox of ['a', 'b'])
    await archive.ingest('From a Mon Mar  5 09:10:11 2007\nSubject: no id\n\nbare \0 line\r\r\nfeeds', {
      mailbox,
      sourceTime,
    });
  const target = { provider: 'generic_imap', providerConfig: site.account('imaps') };
  expect(await archive.restore({ query: 'subject:draft', target })).toMatchObject({
    restored: 1,
    present: 0,
    failed: 0,
  });
  expect(await archive.restore({ target })).toMatchObject({ restored: 2, present: 2, failed: 0 });
  expect(await archive.restore({ target })).toMatchObject({ restored: 0, present: 4, failed: 0 });
  expect((await site.served(target.providerConfig)).map(({ folder, time }) => `${folder} ${time}`).sort()).toEqual(
    ['INBOX', 'INBOX', 'INBOX', 'R&D/Entwürfe'].map((folder) => `${folder} ${sourceTime.toISOString()}`),
  );
  expect(JSON.stringify(await archive.audit.list({ actionType: 'EXPORT' }))).toContain(target.providerConfig.username);
});

it('the command adds, lists, syncs and restores', async () => {
  const work = new Workspace();
  onTestFinished(() => work.remove());
  const run = (args) => work.run(args, { env: { NODE_EXTRA_CA_CERTS: site.certificatePath } });
  const account = site.account('imaps');
  site.deliver(account.username, [{ raw: mail('kept') }, { raw: mail('junk'), folder: 'Spam' }]);
  work.write({
    'a.json': Buffer.from(`\ufeff${JSON.stringify(account)}`, 'utf16le'),
    'broken.json': '{ "password": hunter2 }',
  });
  const broken = await run('source add Work --provider generic_imap --settings broken.json');
  expect([broken.status, broken.stderr.includes('hunter2')]).toEqual([1, false]);
  expect(
    (await run('source add Work --provider generic_imap --settings a.json --exclude-folders spam --json')).json,
  ).toMatchObject({ status: 'active' });
  expect((await run('sync --json')).json).toEqual({ seen: 1, stored: 1, duplicates: 0, excluded: 0, failed: 0 });
  expect((await run('source list')).stdout).toMatch(/Work +generic_imap +active .* 1 stored/);
  expect((await run('restore kept --source Work --folder Back --json')).json).toEqual({
    restored: 1,
    present: 0,
    failed: 0,
  });
  expect((await site.served(account)).map(({ folder }) => folder)).toContain('Back/INBOX');
});
