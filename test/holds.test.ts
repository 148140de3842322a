import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { auditOf, blobKeys, folder, importPaths, open, subjects } from './support/archive.js';
import { mail } from './support/mail.js';
import { flaky, openTimed, policy, stored } from './support/retention.js';
import { openStorage } from './support/storage.js';

const REFUSED = { code: 'DELETION_REFUSED' };
const CONFLICT = { code: 'CONFLICT' };
const heldIn = async (archive) =>
  (await archive.messages.list({ limit: 1000 })).items
    .flatMap(({ subject, isOnLegalHold }) => (isOnLegalHold ? subject : []))
    .sort();

it('stops every path that deletes, until the last hold on the message is lifted', async () => {
  const { archive, add, blobs, store } = await openTimed({
    enableDeletion: true,
    encryption: true,
    secret: 'x'.repeat(32),
  });
  const { holds, retention, messages } = archive;
  await retention.policies.create(policy(1));
  const { id } = await add('evidence', 9);
  const matter = await archive.cases.create({ name: 'Suit' });
  const [first, second] = [await holds.create({ name: 'a', caseId: matter.id }), await holds.create({ name: 'b' })];
  const link = await holds.apply(first.id, id);
  const entries = (await auditOf(store)).length;
  expect([await holds.apply(first.id, id), (await auditOf(store)).length]).toEqual([link, entries]);
  await holds.apply(second.id, id);
  await holds.update(first.id, { isActive: false });
  expect((await archive.cases.get(matter.id)).holds).toMatchObject([{ name: 'a', isActive: false, emailCount: 1 }]);

  for (const call of [
    () => messages.delete(id),
    () => messages.deleteMatching({ query: 'evidence' }),
    () => archive.destroyKey(),
    () => archive.removeTenant('default'),
  ]) {
    await expect(call()).rejects.toMatchObject({ ...REFUSED, message: expect.stringContaining('"b"') });
  }
  expect(await retention.run()).toMatchObject({ held: 1, expired: 0, deleted: 0 });
  expect((await retention.erase({ email: 'pat@example.com' })).deleted).toBe(0);
  await expect(holds.delete(second.id)).rejects.toMatchObject(CONFLICT);
  await expect(holds.apply(first.id, id)).rejects.toMatchObject(CONFLICT);
  expect([(await archive.search()).hits[0].isOnLegalHold, (await messages.get(id)).isOnLegalHold]).toEqual([
    true,
    true,
  ]);
  expect((await holds.of(id)).map(({ isActive }) => isActive)).toEqual([false, true]);

  await holds.release(second.id, id);
  await expect(holds.release(second.id, id)).rejects.toMatchObject({ code: 'NOT_FOUND' });
  await messages.delete(id);
  expect([(await holds.get(first.id)).emailCount, await blobKeys(blobs)]).toEqual([0, []]);
});

describe('a standing hold', () => {
  it('covers just what a search finds, in older mail and in mail that comes later', async () => {
    const { archive } = await open();
    const queries = [
      '"purchase order"',
      'purch*',
      'from:example.com -order',
      'to:lee OR tag:x',
      '发票',
      'mailbox:b@x.y order',
      'order purchase',
    ];
    const fill = async (age) => {
      await archive.ingest(mail(`${age} 1`, 'The Purchase\nOrder', { To: 'Lee <l@other.test>' }));
      await archive.ingest(mail(`${age} 2 purchase`, 'order, 请查收发票'), { mailbox: 'b@x.y' });
      await archive.ingest(mail(`${age} 3`, 'repurchase orders', { From: 'a@example.com.evil.test' }), { tags: ['x'] });
      await archive.ingest(mail(`${age} 4`, 'purchases'));
    };
    await fill('old');
    const holds = [];
    for (const query of queries) holds.push(await archive.holds.create({ name: query, scope: { query } }));
    await fill('new');
    const { items } = await archive.messages.list();
    for (const hold of holds) {
      const linked = [];
      for (const { id, subject } of items)
        if ((await archive.holds.of(id)).some((link) => link.legalHoldId === hold.id)) linked.push(subject);
      expect([hold.name, linked.sort()]).toEqual([hold.name, await subjects(archive, hold.name)]);
      expect([linked.length > 0, linked.length < items.length]).toEqual([true, true]);
    }
  });

  it('leaves no moment in which its mail could go, even while the engine is down', async () => {
    const state = {};
    const { archive, add } = await openTimed(({ search }) => ({ search: flaky(search, state), enableDeletion: true }));
    const { holds, retention, messages } = archive;
    await retention.policies.create(policy(1));
    const mine = { mailbox: 'a@x.y' };
    const [older] = [
      await add('older merger', 9, mine),
      await add('older other', 9, mine),
      await add('merger elsewhere', 9),
    ];
    state.isDown = true;
    const { id, isPending } = await holds.create({
      name: 'h',
      scope: { mailboxes: ['A@x.y'], query: 'merger OR tag:late' },
    });
    expect([isPending, (await add('newer merger', 9, mine)).isOnLegalHold]).toEqual([true, true]);
    await expect(messages.delete(older.id)).rejects.toThrow('yet to be tried');
    expect(await retention.run()).toMatchObject({ held: 1, errors: 2, deleted: 1 });

    state.isDown = false;
    expect(await retention.run({ dryRun: true })).toMatchObject({ held: 2, errors: 0, expired: 1 });
    state.isDown = true;
    const tagged = await add('older other', 9, { ...mine, tags: ['late'] });
    await expect(messages.delete(tagged.id)).rejects.toMatchObject(REFUSED);
    state.isDown = false;
    await archive.reindex();
    expect(await holds.get(id)).toMatchObject({ isPending: false, emailCount: 3 });
  });

  it('keeps the older mail of a source that is given its name later', async () => {
    const { archive } = await open({ enableDeletion: true });
    const source = await archive.sources.create({ name: 'Box', provider: 'file_import' });
    const { id } = await archive.ingest(mail('older'), { sourceId: source.id });
    await archive.holds.create({ name: 'h', scope: { query: 'source:Legal' } });
    await archive.sources.update(source.id, { name: 'Legal' });
    await expect(archive.messages.delete(id)).rejects.toMatchObject(REFUSED);
  });

  it('takes a mailbox as it was pasted, and refuses what would match nothing', async () => {
    const { archive } = await open();
    const hold = (name) => archive.holds.create({ name, scope: { mailboxes: [name] } });
    await archive.ingest(mail('named'), { mailbox: 'Lee, Pat <Pat@x.y>' });
    await archive.ingest(mail('accent'), { mailbox: 'rene\u0301@x.y' });
    const providerConfig = { localFilePath: folder({ 'a.eml': mail('imported') }), mailbox: 'Pat <pat@x.y>' };
    await importPaths(archive, undefined, { providerConfig });
    for (const name of ['pat@x.y <pat@x.y>', 'ren\xe9@x.y']) await hold(name);
    expect(await heldIn(archive)).toEqual(['accent', 'imported', 'named']);
    expect(await subjects(archive, 'mailbox:pat@x.y')).toEqual(['imported', 'named']);
    const lists = ['A <a@x.y>, B <b@x.y>', 'a@x.y, B <b@x.y>', 'a@x.y,b@x.y', 'a@x.y b@x.y'];
    for (const name of [...lists, 'a@x.y;', 'mailto:a@x.y', 'a@x.y\u200b'])
      await expect(hold(name), name).rejects.toThrow(/Expected one address/);
  });

  it('catches up when it is activated again, follows a renamed source, and does not undo a release', async () => {
    const { archive } = await open();
    const { holds } = archive;
    const source = await archive.sources.create({ name: 'Box', provider: 'file_import' });
    const add = (subject) => archive.ingest(mail(subject), { sourceId: source.id });
    const released = await add('released');
    const { id } = await holds.create({ name: 'h', scope: { query: 'source:Box' } });
    await holds.release(id, released.id);
    await archive.sources.update(source.id, { name: 'Renamed' });
    await add('after renaming');
    await holds.update(id, { isActive: false });
    await add('while inactive');
    await holds.update(id, { isActive: true });
    await archive.reindex();
    expect(await heldIn(archive)).toEqual(['after renaming', 'while inactive']);
    expect(await holds.releaseAll(id)).toEqual({ emailsReleased: 2 });
    await holds.apply(id, released.id);
    await add('latest');
    expect(await heldIn(archive)).toEqual(['latest', 'released']);
    await expect(holds.create({ name: 'bad', scope: { query: 'after:soon' } })).rejects.toMatchObject({
      code: 'INVALID_QUERY',
    });
    expect(await holds.list()).toHaveLength(1);
  });
});

describe('a bulk hold', () => {
  it('reads its query by the strategy, and its filters with both ends included', async () => {
    const { archive, add, store } = await openTimed();
    for (const [subject, days] of [
      ['alpha beta', 1],
      ['alpha', 2],
      ['alpha gamma', 3],
      ['beta', 4],
      ['gamma', 5],
    ])
      await add(subject, days);
    const { id } = await archive.holds.create({ name: 'h' });
    for (const [searchQuery, expected] of [
      [{ query: 'alpha beta', matchingStrategy: 'all' }, ['alpha beta']],
      [{ query: 'alpha beta', matchingStrategy: 'frequency' }, ['alpha beta', 'beta']],
      [{ query: 'alpha beta' }, ['alpha', 'alpha beta', 'alpha gamma']],
      [{ query: '-gamma alpha nothing' }, ['alpha', 'alpha beta']],
      [{ query: 'alpha "beta" nothing OR gamma nothing' }, ['alpha beta', 'alpha gamma', 'gamma']],
      [
        { query: '', filters: { from: 'pat@example.com', startDate: '2029-12-28', endDate: '2029-12-29' } },
        ['alpha gamma', 'beta'],
      ],
    ]) {
      await archive.holds.releaseAll(id);
      expect(await archive.holds.applyToMatches(id, searchQuery)).toEqual({
        legalHoldId: id,
        emailsLinked: expected.length,
        queryUsed: searchQuery,
      });
      expect([searchQuery, await heldIn(archive)]).toEqual([searchQuery, expected]);
    }
    const searchQuery = { query: 'gamma' };
    await archive.holds.applyToMatches(id, searchQuery);
    expect((await auditOf(store)).at(-1)).toMatchObject({
      targetType: 'LegalHold',
      details: { action: 'BulkApplyHold', searchQuery, emailsLinked: 1, emailsAlreadyProtected: 1 },
    });
    await expect(archive.holds.applyToMatches(id, { query: '', filters: { sender: 'a' } })).rejects.toThrow('sender');
  });

  it('links every match, from a partial index or none, or else fails and links none', async () => {
    const state = {};
    const first = await open(({ search }) => ({ search: flaky(search, state) }));
    const fill = (from) =>
      Promise.all(
        Array.from({ length: 1100 }, (_, i) => first.archive.ingest(mail(`m${from + i}`, i % 50 ? 'merger' : 'other'))),
      );
    await fill(0);
    state.isDown = true;
    await fill(1100);
    const { id } = await first.archive.holds.create({ name: 'h' });
    const apply = ({ archive }) => archive.holds.applyToMatches(id, { query: 'merger' });
    await expect(apply(first)).rejects.toMatchObject({ code: 'SEARCH_FAILED' });
    state.isDown = false;
    expect((await apply(first)).emailsLinked).toBe(2156);
    await first.archive.holds.releaseAll(id);

    const [{ blobKey }] = await first.store.read('default', ({ chunks }) => chunks.list({ limit: 1 }));
    const blob = await buffer(first.blobs.get(blobKey));
    await first.blobs.delete([blobKey]);
    const second = await open({ search: openStorage(folder()).search }, { place: first.place });
    await expect(apply(second)).rejects.toThrow('would not be complete');
    expect((await second.archive.holds.get(id)).emailCount).toBe(0);
    await first.blobs.put([{ key: blobKey, bytes: blob }]);
    expect((await apply(second)).emailsLinked).toBe(2156);
  });
});

it('tells the host which mailboxes a hold reaches, and records their acknowledgement', async () => {
  const { archive } = await open();
  const { holds } = archive;
  const events = [];
  archive.on('holdChanged', ({ change, mailboxes, newMailboxes }) => events.push([change, mailboxes, newMailboxes]));
  const { sizeBytes } = await archive.ingest(mail('merger 1'), { mailbox: 'a@x.y' });
  const { id } = await holds.create({ name: 'h', scope: { query: 'merger' } });
  await archive.ingest(mail('merger 2'), { mailbox: 'a@x.y' });
  const last = await archive.ingest(mail('merger 3'), { mailbox: 'b@x.y' });
  await holds.release(id, last.id);
  const { acknowledgedAt } = await holds.acknowledge(id, 'A@x.y');
  await expect(holds.acknowledge(id, 'c@x.y')).rejects.toMatchObject({ code: 'INVALID_INPUT' });
  await holds.update(id, { isActive: false });
  expect(events).toEqual([
    ['created', ['a@x.y'], ['a@x.y']],
    ['applied', ['b@x.y'], ['b@x.y']],
    ['released', ['b@x.y'], []],
    ['deactivated', ['a@x.y', 'b@x.y'], []],
  ]);
  const { history, ...report } = await holds.report(id);
  expect(report).toMatchObject({
    messages: 2,
    bytes: 2 * sizeBytes,
    mailboxes: [
      { mailbox: 'a@x.y', messages: 2, acknowledgedAt },
      { mailbox: 'b@x.y', messages: 0, acknowledgedAt: null },
    ],
  });
  expect(history.map(({ actionType, details }) => details.action ?? actionType).join()).toBe(
    'CREATE,LinkByQuery,LinkByQuery,LinkByQuery,Acknowledge,UPDATE',
  );
});

it('removes a tenant whole or not at all, and leaves its audit chain and the other tenants', async () => {
  const state = { vetoed: 'b' };
  const beforeDelete = async ({ emails }) =>
    emails.flatMap(({ id, subject }) => (subject === state.vetoed ? { emailId: id, reason: 'no' } : []));
  const { archive, store, blobs } = await open({
    enableDeletion: true,
    retentionHooks: [{ name: 'hook', beforeDelete }],
  });
  const acme = archive.tenant('acme');
  await archive.ingest(mail('a'));
  await importPaths(acme, folder({ 'a.eml': mail('a'), 'b.eml': mail('b'), 'c.txt': 'not mail' }));
  const { key } = await acme.apiKeys.create({
    name: 'k',
    userId: (await acme.users.create({ first_name: 'u', roleId: 'super-admin' })).id,
  });
  await acme.retention.policies.create(policy(99_999));
  await acme.upload(mail('uploaded'));
  await expect(archive.removeTenant('acme')).rejects.toMatchObject(REFUSED);
  expect(await stored(acme)).toEqual(['a', 'b']);
  state.vetoed = undefined;
  expect(await archive.removeTenant('acme')).toEqual({ deleted: 2 });
  const left = [];
  await store.read('acme', async (repositories) => {
    for (const [name, repository] of Object.entries(repositories)) if (await repository.count()) left.push(name);
  });
  expect([left, await archive.authenticate(key), (await blobKeys(blobs)).length]).toEqual([
    ['deletions', 'audit', 'settings'],
    null,
    1,
  ]);
  expect([await acme.verify(), await subjects(archive)]).toEqual([{ ok: true, messages: 0, problems: [] }, ['a']]);
});
