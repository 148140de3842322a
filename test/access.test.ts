import { buffer } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { auditOf, open, subjects } from './support/archive.js';
import { item, mail, scripted, withFile } from './support/mail.js';

const connectors = [
  scripted(async function* () {
    yield item('synced');
  }),
];
const read = (conditions, more) => ({ action: ['read', 'search'], subject: 'archive', conditions, ...more });

describe('rules', () => {
  it.each([
    [{ action: 'write', subject: 'archive' }, 'action'],
    [{ action: [], subject: 'archive' }, 'action'],
    [{ action: 'read', subject: 'mail' }, 'subject'],
    [{ action: 'read', subject: 'archive', condition: { tags: 'a' } }, 'condition'],
    [read({ mailbox: 'a' }), 'Unknown field'],
    [read({ userId: 'a' }), 'Unknown field'],
    [read({ ingestionSource: { userId: 'a' } }), 'Unknown field'],
    [read({ $or: [] }), 'Unknown field'],
    [read({ constructor: 'a' }), 'Unknown field'],
    [read(JSON.parse('{"__proto__":"a"}')), 'Unknown field'],
    [read(JSON.parse('{"tags":{"$exists":true,"__proto__":"a"}}')), 'Unknown field'],
    [read({ tags: undefined }), 'Expected a value'],
    [{ action: 'read', subject: 'users', conditions: { id: 'a' } }, 'Unknown field'],
    [read({ tags: { $regex: 'a' } }), 'Unknown operator'],
    [read({ tags: {} }), 'at least one operator'],
    [read({ tags: ['a'] }), 'use $in'],
    [read({ tags: { $in: 'a' } }), 'take a list'],
    [read({ tags: 5 }), 'Expected a string'],
    [read({ tags: { $exists: 'yes' } }), 'true or false'],
    [read({ sentAt: { $gt: '31/01/2024' } }), 'ISO date'],
    [read({ sentAt: { $gt: '2024-02-30' } }), 'ISO date'],
    [read({ tags: `\${user.name}` }), 'Unknown placeholder'],
  ])('refuses %j', async (rule, cause) => {
    const { archive } = await open();
    const error = { code: 'INVALID_INPUT', message: expect.stringContaining(cause) };
    await expect(archive.roles.create({ name: 'r', policies: [rule] })).rejects.toMatchObject(error);
    expect(() => archive.as({ id: 'u', rules: [rule] })).toThrow(cause);
  });

  it("takes an actor's id as a value, whatever it looks like", async () => {
    const { archive } = await open();
    const id = `"},{"$ne":"\${user.email}$&`;
    await archive.ingest(mail('mine'), { tags: [`for ${id}`] });
    await archive.ingest(mail('other'), { tags: ['for x'] });
    expect(await subjects(archive.as({ id, rules: [read({ tags: `for \${user.id}` })] }))).toEqual(['mine']);
  });

  it('applies a change of a role from the next call, and refuses a role that is gone', async () => {
    const { archive } = await open();
    await archive.ingest(mail('a'), { tags: ['a'] });
    await archive.ingest(mail('b'), { tags: ['b'] });
    const role = await archive.roles.create({ name: 'Legal Team', policies: [read({ tags: 'a' })] });
    const user = archive.as({ id: 'u', roles: ['legal-team'] });
    expect(await subjects(user)).toEqual(['a']);
    await archive.roles.update(role.id, { name: 'Counsel', policies: [read({ tags: 'b' })] });
    expect(await subjects(user)).toEqual(['b']);
    await archive.roles.delete(role.id);
    await expect(user.search()).rejects.toMatchObject({
      code: 'FORBIDDEN',
      message: expect.stringContaining('legal-team'),
    });
  });

  it('lets nobody with a limit change users or roles', async () => {
    const { archive } = await open();
    const all = { action: 'manage', subject: 'all' };
    for (const rules of [
      [{ ...all, conditions: { userId: 'u' } }],
      [all, { action: 'delete', subject: 'archive', inverted: true }],
      [{ action: 'manage', subject: ['users', 'roles'] }],
    ]) {
      const user = archive.as({ id: 'u', rules });
      await expect(user.roles.create({ name: 'r', policies: [all] })).rejects.toMatchObject({ code: 'FORBIDDEN' });
      await expect(user.users.create({ email: 'a@b.c' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    }
  });

  it('takes a policy of the host, which gets the actor as it was given', async () => {
    const permissions = async (actor) => ({
      can: (action) => action !== 'delete',
      filter: () => ({ op: 'eq', field: 'tags', value: actor.department }),
    });
    const { archive } = await open({ policy: { name: 'departments', permissions } });
    const { id } = await archive.ingest(mail('sales'), { tags: ['sales'] });
    await archive.ingest(mail('legal'), { tags: ['legal'] });
    const user = archive.as({ id: 'u', department: 'sales' });
    expect(await subjects(user)).toEqual(['sales']);
    await expect(user.messages.delete(id)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });
});

describe('an actor', () => {
  it('may do nothing by default, through any method', async () => {
    const { archive } = await open();
    const user = archive.as({ id: 'nobody' });
    const methods = (object, prefix) =>
      Object.entries(object).flatMap(([name, value]) =>
        typeof value === 'function'
          ? [[prefix + name, value]]
          : typeof value === 'object'
            ? methods(value, `${prefix}${name}.`)
            : [],
      );
    const outcomes = {};
    for (const [name, method] of methods(user, '')) outcomes[name] = await method().catch(({ code }) => code);
    const others = Object.entries(outcomes).filter(([, outcome]) => outcome !== 'FORBIDDEN');
    expect(Object.keys(outcomes).length).toBeGreaterThan(50);
    // These need no permission, and fail for their missing arguments.
    expect(Object.fromEntries(others)).toEqual({
      permissions: [],
      authorize: 'INVALID_INPUT',
      'audit.record': 'INVALID_INPUT',
      'apiKeys.create': 'INVALID_INPUT',
      'apiKeys.delete': 'NOT_FOUND',
      'profile.update': 'INVALID_INPUT',
      'profile.changePassword': 'INVALID_INPUT',
      'profile.logout': 'CONFLICT',
    });
  });

  it('is refused if it could land in the wrong tenant', async () => {
    const { archive } = await open();
    expect(() => archive.as({ id: 'u', tenant: 'acme' })).toThrow('Name it tenantId');
    expect(() => archive.as({ id: 'u', tenantId: '' })).toThrow('tenantId');
    expect(() => archive.tenant('a').as({ id: 'u', tenantId: 'b' })).toThrow('another tenant');
    expect(archive.tenant('a').as({ id: 'u' }).tenantId).toBe('a');
  });

  it('as an end user owns its sources and their mail, and sees no others', async () => {
    const { archive } = await open({ connectors });
    const [ada, bob] = ['ada', 'bob'].map((id) => archive.as({ id, roles: ['end-user'] }));
    const source = await ada.sources.create({ name: 'Mine', provider: 'scripted' });
    await bob.sources.create({ name: 'Mine', provider: 'scripted' });
    const run = await ada.sources.sync(source.id);
    expect([source.userId, await subjects(ada), await subjects(bob)]).toEqual(['ada', ['synced'], []]);
    expect((await bob.sources.list()).map(({ userId }) => userId)).toEqual(['bob']);
    for (const call of [
      () => bob.sources.get(source.id),
      () => bob.sources.update(source.id, { name: 'x' }),
      () => bob.sources.sync(source.id),
      () => bob.sources.stats(source.id),
      () => bob.messages.list({ sourceId: source.id }),
      () => bob.ingest(mail('planted'), { sourceId: source.id }),
      () => bob.runs.get(run.id),
    ]) {
      await expect(call()).rejects.toMatchObject({ code: 'NOT_FOUND' });
    }
    await expect(bob.sources.create({ name: 'x', provider: 'scripted', userId: 'ada' })).rejects.toMatchObject({
      code: 'FORBIDDEN',
    });
  });

  it('gets no rights on mail from rights on its source', async () => {
    const { archive } = await open({ connectors });
    const user = archive.as({ id: 'u', rules: [{ action: 'manage', subject: 'ingestion' }] });
    const { id } = await user.sources.create({ name: 'a', provider: 'scripted' });
    expect((await user.sources.sync(id)).stored).toBe(1);
    await expect(user.search()).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await user.sources.stats(id)).toMatchObject({ totalEmails: 0, mailboxes: [] });
    expect(await archive.sources.stats(id)).toMatchObject({
      totalEmails: 1,
      mailboxes: [{ userEmail: 'pat@example.com' }],
    });
  });

  it('is held to conditions on sources, before and after a change', async () => {
    const { archive } = await open({ connectors });
    const rules = [
      { action: 'read', subject: 'ingestion' },
      { action: ['create', 'update'], subject: 'ingestion', conditions: { name: { $in: ['a', 'b'] } } },
    ];
    const user = archive.as({ id: 'u', rules });
    await expect(user.sources.create({ name: 'c', provider: 'scripted' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    const { id } = await user.sources.create({ name: 'a', provider: 'scripted' });
    await user.sources.update(id, { name: 'b' });
    await expect(user.sources.update(id, { name: 'c' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
  });

  it('archives only what its rules cover, and learns nothing from a duplicate', async () => {
    const { archive } = await open();
    const rules = [{ action: 'create', subject: 'archive', conditions: { userEmail: 'drop@example.com' } }];
    const user = archive.as({ id: 'u', rules });
    await expect(user.ingest(mail('a'), { mailbox: 'ceo@example.com' })).rejects.toMatchObject({ code: 'FORBIDDEN' });
    expect(await archive.sources.list()).toEqual([]);
    await archive.ingest(mail('a'), {
      mailbox: 'drop@example.com',
      tags: ['under investigation'],
      recipients: ['x@y.z'],
    });
    expect(await user.ingest(mail('a'), { mailbox: 'Drop@example.com' })).toMatchObject({
      isDuplicate: true,
      tags: [],
      recipients: [],
    });

    const reader = archive.as({ id: 'v', rules: [{ action: ['create', 'read'], subject: 'archive' }] });
    for (const each of [user, reader]) await each.ingest(mail('a'), { mailbox: 'drop@example.com', tags: ['planted'] });
    expect((await archive.messages.list()).items).toMatchObject([{ tags: ['under investigation'] }]);

    const endUser = archive.as({ id: 'ada', roles: ['end-user'] });
    const { id, ingestionSourceId } = await endUser.ingest(mail('own'));
    expect((await endUser.sources.get(ingestionSourceId)).userId).toBe('ada');
    expect(await endUser.ingest(mail('own'), { tags: ['mine'] })).toMatchObject({ id, tags: ['mine'] });
  });

  it('is not shown a hit that only a stale index allows, nor told of mail that it may not see', async () => {
    const state = { isDown: false };
    const { archive } = await open(({ search }) => ({
      search: {
        ...search,
        index: (...args) => (state.isDown ? Promise.reject(new Error('down')) : search.index(...args)),
      },
    }));
    await archive.ingest(mail('a'));
    state.isDown = true;
    await archive.ingest(mail('a'), { tags: ['secret'] });
    const user = archive.as({ id: 'u', rules: [read(), read({ tags: 'secret' }, { inverted: true })] });
    expect(await user.search('a')).toMatchObject({ hits: [], total: 0, unindexed: 0 });
    expect((await archive.search('a')).unindexed).toBe(1);
  });

  it('deletes by query only what it may, and nothing if a hook objects', async () => {
    const beforeDelete = async ({ emails }) =>
      emails.filter((e) => e.tags.includes('keep')).map((e) => ({ emailId: e.id, reason: 'kept' }));
    const { archive } = await open({ enableDeletion: true, retentionHooks: [{ name: 'hook', beforeDelete }] });
    await archive.ingest(mail('spam 1'), { tags: ['mine'] });
    await archive.ingest(mail('spam 2'), { tags: ['mine', 'keep'] });
    const other = await archive.ingest(mail('spam 3'));
    const { messages } = archive.as({
      id: 'u',
      rules: [read(), { action: 'delete', subject: 'archive', conditions: { tags: 'mine' } }],
    });
    await expect(messages.delete(other.id)).rejects.toMatchObject({ code: 'FORBIDDEN' });
    await expect(messages.deleteMatching({ query: ' ' })).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    expect(await messages.deleteMatching({ query: 'spam', dryRun: true })).toMatchObject({
      matched: 2,
      deleted: 0,
      refused: [{}],
    });
    await expect(messages.deleteMatching({ query: 'spam' })).rejects.toMatchObject({ code: 'DELETION_REFUSED' });
    expect(await subjects(archive)).toHaveLength(3);
    expect(await messages.deleteMatching({ query: 'spam', skipRefused: true })).toMatchObject({
      matched: 2,
      deleted: 1,
    });
    expect(await subjects(archive)).toEqual(['spam 2', 'spam 3']);
  });
});

describe('the audit chain', () => {
  it('has each read, search, download, export and denial of an actor, with where it came from', async () => {
    const { archive, store } = await open();
    const { id } = await archive.ingest(withFile('a', 'x'), { mailbox: 'ada@example.com' });
    const other = await archive.ingest(mail('b'));
    await archive.search('by the host');
    const before = (await auditOf(store)).length;
    const origin = { ip: '203.0.113.9', correlationId: 'c\0', traceId: 't' };
    const rules = [{ action: 'export', subject: 'archive' }];
    const user = archive.as({ id: 'ada', email: 'ada@example.com', roles: ['own-mailbox'], rules }, origin);
    await user.search('a');
    await user.messages.get(id);
    await buffer(await user.messages.raw(id));
    await user.messages.attachment(id, '1');
    await expect(user.messages.get(other.id)).rejects.toThrow(`There is no message with the id "${other.id}".`);
    await expect(user.users.list()).rejects.toThrow('read:users');
    await buffer(await user.exportStream({ format: 'zip' }));

    await expect.poll(async () => (await auditOf(store)).length).toBe(before + 8);
    const entries = (await auditOf(store)).slice(before);
    expect(entries.map((e) => [e.actionType, e.targetType, e.targetId, e.result])).toEqual([
      ['SEARCH', 'ArchivedEmail', null, 'success'],
      ['READ', 'ArchivedEmail', id, 'success'],
      ['DOWNLOAD', 'ArchivedEmail', id, 'success'],
      ['DOWNLOAD', 'ArchivedEmail', id, 'success'],
      ['READ', 'ArchivedEmail', other.id, 'denied'],
      ['READ', 'User', null, 'denied'],
      ['EXPORT', 'ArchivedEmail', null, 'success'],
      ['EXPORT', 'ArchivedEmail', null, 'success'],
    ]);
    expect(entries[0].details).toEqual({ query: 'a', total: 1 });
    for (const entry of entries)
      expect(entry).toMatchObject({ actorIdentifier: 'ada', actorIp: origin.ip, correlationId: 'c', traceId: 't' });
    expect(JSON.stringify(await auditOf(store))).not.toContain('by the host');
  });

  it('keeps actors apart when their entries share a commit', async () => {
    const { archive, store } = await open({ audit: { hostReads: true } });
    const names = Array.from({ length: 30 }, (_, i) => `u${i}`);
    await Promise.all([
      archive.search('system:host'),
      ...names.map((id) => archive.as({ id, roles: ['auditor'] }).search(id)),
      ...names.map((id) => archive.as({ id, roles: ['super-admin'] }).ingest(mail(id))),
    ]);
    const entries = await auditOf(store);
    const searches = entries.filter(({ actionType }) => actionType === 'SEARCH');
    expect(searches.filter((entry) => entry.actorIdentifier === entry.details.query)).toHaveLength(31);
    expect(new Set(entries.filter((e) => e.actionType === 'IMPORT').map((e) => e.actorIdentifier))).toEqual(
      new Set(names),
    );
    expect((await archive.verify()).problems).toEqual([]);
  });

  it('hands out no mail whose entry cannot be written', async () => {
    const state = { isFull: false };
    const { archive } = await open(({ store }) => ({
      store: {
        ...store,
        write: (...args) => (state.isFull ? Promise.reject(new Error('full')) : store.write(...args)),
      },
    }));
    const { id } = await archive.ingest(mail('a'));
    state.isFull = true;
    const user = archive.as({ id: 'u', roles: ['auditor'] });
    for (const call of [
      () => user.search(),
      () => user.messages.list(),
      () => user.messages.get(id),
      () => user.messages.raw(id),
    ]) {
      await expect(call()).rejects.toThrow('full');
    }
  });
});
