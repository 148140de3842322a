import { copyArchive } from '@mailkeep/core';
import { expect, it } from 'vitest';
import { allEmails, blobKeys, folder, importPaths, open, rawOf, subjects } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';
import { policy } from './support/retention.ts';
import { openStorage } from './support/storage.js';

const options = { secret: 'sixteen characters or more', encryption: true, enableDeletion: true, workerThreads: 1 };
const copy = (from, to, change = (plugins) => plugins) =>
  copyArchive({ from: { ...openStorage(from), ...options }, to: change(openStorage(to)) });

async function filled() {
  const opened = await open(options);
  const { archive, store } = opened;
  await importPaths(archive, folder({ 'a.eml': mail('a', '', { 'Message-ID': '<a@x>' }), 'notes.txt': 'not mail' }));
  await archive.messages.delete((await archive.ingest(mail('deleted'))).id);
  for (const subject of ['b', 'c']) await archive.tenant('acme').ingest(withFile(subject, noise(50_000)));
  const [{ id: sourceId }] = await archive.sources.list();
  await store.write('default', ({ cursors }) => cursors.put([{ key: 'ab'.repeat(16), sourceId, cursor: 7 }]));
  const role = await archive.roles.create({ name: 'r', policies: [] });
  const user = await archive.users.create({ first_name: 'u', roleId: role.id });
  await archive.apiKeys.create({ name: 'k', userId: user.id });
  const { retention } = archive;
  const [{ id: emailId }] = (await archive.messages.list()).items;
  await retention.policies.create(policy(1));
  await retention.labels.apply((await retention.labels.create({ name: 'l', retentionPeriodDays: 1 })).id, emailId);
  await retention.events.create({ eventName: 'e', eventType: 'e', eventTimestamp: '2020-01-01', targetCriteria: 'a' });
  await archive.holds.create({ name: 'h', caseId: (await archive.cases.create({ name: 'c' })).id });
  await archive.audit.policies.create({ name: 'a', retentionDays: 1, action: 'archive' });
  await retention.run({ dryRun: true });
  return opened;
}

/** Every record of every repository that a store has, less what belongs to one place. */
async function records(store) {
  const all = {};
  for (const tenant of await store.tenants()) {
    await store.read(tenant, async (repositories) => {
      for (const [name, repository] of Object.entries(repositories)) {
        const rows = (await repository.list({ limit: 1000 })).filter(
          (row) => name !== 'settings' || !['index', 'purge', 'last scrub'].includes(row.name),
        );
        all[name] = [...(all[name] ?? []), ...rows.map(({ blobKey, ...row }) => ({ tenant, ...row }))];
      }
    });
  }
  return all;
}

async function expectSame(source, place) {
  const { archive, store, blobs } = await open(options, { place });
  expect(await records(store)).toEqual(await records(source.store));
  expect(await blobKeys(blobs)).toHaveLength((await blobKeys(source.blobs)).length);
  for (const id of await source.archive.tenants()) {
    expect((await archive.tenant(id).verify()).problems).toEqual([]);
    expect(await archive.tenant(id).search('hello OR see')).toEqual(
      await source.archive.tenant(id).search('hello OR see'),
    );
  }
  return archive;
}

it('copies every kind of record, with ids, keys and the audit chain', async () => {
  const source = await filled();
  const empty = Object.entries(await records(source.store)).flatMap(([name, rows]) => (rows.length > 0 ? [] : name));
  expect(empty).toEqual(['looseBlobs', 'leases', 'backlog', 'vectorBacklog', 'throttles', 'uploads']);
  const place = folder();
  expect(await copy(source.place, place)).toEqual({ tenants: 2, messages: 3, failed: 0, failedTenants: [] });
  await expect((await expectSame(source, place)).ingest(mail('deleted'))).rejects.toThrow(/was deleted/);
});

it('does not open half done, and carries on from wherever it stopped', async () => {
  const source = await filled();
  const place = folder();
  let blobsPut = 0;
  let stops = 0;
  for (let isDone = false; !isDone; stops++) {
    let countdown = 3 + stops * 6;
    const failing = ({ store, blobs, search }) => ({
      search,
      store: {
        ...store,
        write: (...args) => (--countdown === 0 ? Promise.reject(new Error('cut')) : store.write(...args)),
      },
      blobs: { ...blobs, put: (entries) => blobs.put(entries).finally(() => (blobsPut += entries.length)) },
    });
    isDone = await copy(source.place, place, failing).then(
      Boolean,
      (error) => void expect(error.message).toMatch(/cut/),
    );
    if (!isDone) await expect(open(options, { place })).rejects.toThrow(/not finished/);
  }
  expect(stops).toBeGreaterThan(2);
  expect(blobsPut).toBeLessThan(2 * (await blobKeys(source.blobs)).length);
  await expectSame(source, place);
});

it('brings an earlier copy up to date, deletions included', async () => {
  const source = await filled();
  const place = folder();
  await copy(source.place, place);
  const acme = source.archive.tenant('acme');
  await acme.messages.delete((await allEmails(acme))[0].id);
  await acme.ingest(withFile('b', noise(50_000)), { tags: ['new'] });
  await source.archive.tenant('third').ingest(mail('d'));
  await copy(source.place, place);
  await expectSame(source, place);
});

it('is consistent although mail comes and goes meanwhile', async () => {
  const source = await open(options);
  const ids = [];
  for (const subject of ['stays', 'goes early', 'goes late']) ids.push((await source.archive.ingest(mail(subject))).id);
  let late;
  const changes = [
    async () => {
      await source.archive.messages.delete(ids[1]);
      late = await source.archive.ingest(mail('comes and goes'));
    },
    // Within the snapshot, before that blob is read.
    () => source.archive.messages.delete(late.id).then(() => source.archive.messages.delete(ids[2])),
  ];
  const from = openStorage(source.place);
  const blobs = {
    ...from.blobs,
    async *get(key) {
      if (changes.length === 2 || (late && changes.length === 1)) await changes.shift()();
      yield* from.blobs.get(key);
    },
  };
  const place = folder();
  expect(await copyArchive({ from: { ...from, ...options, blobs }, to: openStorage(place) })).toMatchObject({
    messages: 1,
    failed: 0,
  });
  expect(changes).toEqual([]);
  expect(await rawOf(await expectSame(source, place), ids[0])).toEqual(mail('stays'));
});

it('goes on past a lost blob, and says so', async () => {
  const source = await open(options);
  for (const subject of ['a', 'b']) await source.archive.ingest(mail(subject));
  await source.blobs.delete((await blobKeys(source.blobs)).slice(1));
  expect(await copy(source.place, folder())).toEqual({
    tenants: 1,
    messages: 2,
    failed: 2,
    failedTenants: ['default'],
  });
});

it('keeps a good copy of a blob that is now damaged, and brings again one that the target has lost', async () => {
  const plain = { secret: options.secret };
  const source = await open(plain);
  for (const subject of ['a', 'b']) await source.archive.ingest(mail(subject));
  const target = await open(plain);
  const backUp = () => copyArchive({ from: { ...openStorage(source.place), ...plain }, to: openStorage(target.place) });
  await backUp();
  await target.blobs.delete(await blobKeys(target.blobs));
  await backUp();
  await (await open(options, { place: source.place })).archive.rewriteBlobs();
  await source.blobs.put([{ key: (await blobKeys(source.blobs))[0], bytes: Buffer.from('junk') }]);
  expect(await backUp()).toMatchObject({ failed: 1 });
  expect(await target.archive.verify()).toEqual({ ok: true, messages: 2, problems: [] });
});

it('lets one copy at a time write to a target', async () => {
  const [source, place] = [await filled(), folder()];
  let second;
  const pausing = ({ blobs, ...rest }) => {
    const put = async (entries) => {
      second ??= await copy(source.place, place).catch((error) => error);
      return blobs.put(entries);
    };
    return { ...rest, blobs: { ...blobs, put } };
  };
  await copy(source.place, place, pausing);
  expect(second.message).toMatch(/under way/);
});

it('copies a tenant whose key is destroyed, without the words of its mail', async () => {
  const [source, place] = [await filled(), folder()];
  await source.archive.tenant('acme').destroyKey();
  expect(await copy(source.place, place)).toMatchObject({ messages: 3, failed: 0 });
  const acme = (await open(options, { place })).archive.tenant('acme');
  expect([await subjects(acme, 'report.pdf from:pat'), await subjects(acme, 'see')]).toEqual([['b', 'c'], []]);
});

it('never writes over another archive, or over itself', async () => {
  const [source, other] = [await filled(), await open()];
  await other.archive.ingest(mail('mine'));
  await expect(copy(source.place, other.place)).rejects.toThrow(/another archive/);
  await expect(copy(source.place, source.place)).rejects.toThrow(/same archive/);
  expect(await subjects((await open({}, { place: other.place })).archive, '')).toEqual(['mine']);
  expect((await (await open(options, { place: source.place })).archive.verify()).ok).toBe(true);
});
