import { describe, expect, it } from 'vitest';
import { auditOf, open } from './support/archive.js';
import { mail } from './support/mail.js';

const ADA = { email: 'Ada@Example.com', password: 'correct hörse' };
const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

async function withAdmin() {
  const time = { now: Date.UTC(2030, 0, 1) };
  const opened = await open({ clock: () => new Date(time.now) });
  const login = await opened.archive.auth.setup(ADA);
  const signedIn = async (token) => opened.archive.as(await opened.archive.authenticate(token));
  return { ...opened, time, login, signedIn, admin: await signedIn(login.accessToken) };
}

const codeOf = (call) =>
  call.then(
    () => 'ok',
    ({ code }) => code,
  );

describe('logins', () => {
  it('sets a tenant up once, however many try at once', async () => {
    const { archive } = await open();
    const outcomes = await Promise.all(
      ['a', 'b', 'c'].map((name) => codeOf(archive.auth.setup({ ...ADA, email: `${name}@x.y` }))),
    );
    expect(outcomes.sort()).toEqual(['FORBIDDEN', 'FORBIDDEN', 'ok']);
    expect([await archive.auth.needsSetup(), await archive.tenant('b').auth.needsSetup()]).toEqual([false, true]);
  });

  it('ends with logout, with its time, and with a new password', async () => {
    const { archive, admin, signedIn, time, login } = await withAdmin();
    const again = async (password = ADA.password) =>
      (await archive.auth.login({ email: ' ada@example.COM', password })).accessToken;
    const [first, second] = [await again(ADA.password.normalize('NFD')), await again()];
    const held = await signedIn(first);
    await held.profile.logout();
    expect(await archive.authenticate(first)).toBeNull();
    expect(await codeOf(held.search())).toBe('UNAUTHENTICATED');

    expect(await codeOf(admin.profile.changePassword({ currentPassword: 'wrong', newPassword: 'new password' }))).toBe(
      'INVALID_INPUT',
    );
    await admin.profile.changePassword({ currentPassword: ADA.password, newPassword: 'new password' });
    expect(await archive.authenticate(second)).toBeNull();
    expect(await archive.authenticate(login.accessToken)).toMatchObject({
      id: login.user.id,
      email: 'ada@example.com',
    });
    expect(await codeOf(again())).toBe('UNAUTHENTICATED');
    time.now += 7 * DAY;
    expect(await archive.authenticate(login.accessToken)).toBeNull();
  });

  it('throttles guesses that come at once, for that place only and for a time', async () => {
    const { archive, time, store } = await withAdmin();
    const attempt = (password, ip) => archive.auth.login({ ...ADA, password }, { ip });
    const outcomes = await Promise.all(
      Array.from({ length: 12 }, (_, i) => codeOf(attempt('wrong', `2001:db8::${i}`))),
    );
    expect(outcomes.filter((code) => code === 'UNAUTHENTICATED')).toHaveLength(5);
    time.now += 5 * MINUTE;
    await expect(attempt(ADA.password, '2001:db8::99')).rejects.toMatchObject({
      code: 'RATE_LIMITED',
      retryAfterSeconds: 600,
    });
    expect(await codeOf(attempt(ADA.password, '203.0.113.1'))).toBe('ok');
    time.now += 10 * MINUTE;
    expect(await codeOf(attempt(ADA.password, '2001:db8::1'))).toBe('ok');
    const results = (await auditOf(store))
      .filter(({ actionType }) => actionType === 'LOGIN')
      .map(({ result }) => result);
    expect(results.sort().join()).toBe('denied,failure,failure,failure,failure,failure,success,success,success');
  });

  it('answers a stranger as it does a wrong password, and makes no tenant for one', async () => {
    const { archive } = await withAdmin();
    const attempts = [
      archive.auth.login({ ...ADA, password: 'wrong' }),
      archive.auth.login({ ...ADA, email: 'who@example.com' }),
      archive.tenant('made up').auth.login(ADA),
    ];
    expect(new Set(await Promise.all(attempts.map((attempt) => attempt.catch(({ message }) => message))))).toEqual(
      new Set(['The address or the password is wrong.']),
    );
    expect(await archive.tenants()).toEqual(['default']);
  });

  it('keeps no password or token, in a record or in the audit chain', async () => {
    const { admin, store, login } = await withAdmin();
    const { key } = await admin.apiKeys.create({ name: 'ci' });
    const user = await admin.users.update(login.user.id, { password: 'second password' });
    const records = await store.read('default', async (r) => [
      await r.users.list({ limit: 9 }),
      await r.credentials.list({ limit: 9 }),
    ]);
    const entries = await auditOf(store);
    for (const secret of [ADA.password, 'second password', key.slice(4, 68), login.accessToken.slice(4, 68)]) {
      expect(JSON.stringify([records, entries])).not.toContain(secret);
    }
    expect(JSON.stringify([user, entries])).not.toContain('scrypt');
    expect(entries.at(-1).details).toEqual({ changes: { passwordHash: { before: '***', after: '***' } } });
  });
});

describe('API keys', () => {
  it("act under their own name with their user's rights, until they expire or are deleted", async () => {
    const { archive, admin, signedIn, time, store } = await withAdmin();
    const user = await admin.users.create({ email: 'bob@example.com', roleId: 'auditor' });
    const { key } = await admin.apiKeys.create({ name: 'report', expiresInDays: 2, userId: user.id });
    const bob = await signedIn(key);
    await bob.search();
    expect((await auditOf(store)).at(-1).actorIdentifier).toBe(`api-key:report@${user.id}`);
    expect(await codeOf(bob.apiKeys.create({ name: 'report' }))).toBe('CONFLICT');
    const child = await bob.apiKeys.create({ name: 'child', expiresInDays: 100 });
    expect(child.expiresAt).toBe('2030-01-03T00:00:00.000Z');

    const admins = await admin.apiKeys.create({ name: 'own' });
    expect(await codeOf(bob.apiKeys.delete(admins.id))).toBe('NOT_FOUND');
    expect(await codeOf(bob.apiKeys.create({ name: 'x', userId: admins.userId }))).toBe('FORBIDDEN');
    await bob.apiKeys.delete(child.id);
    expect(await archive.authenticate(child.key)).toBeNull();
    await admin.users.update(user.id, { roleId: 'end-user' });
    expect(await codeOf(bob.users.list())).toBe('FORBIDDEN');
    time.now += 2 * DAY;
    expect(await archive.authenticate(key)).toBeNull();
  });

  it('are revoked with the key that made them, unless one of them is replacing it', async () => {
    const { admin, signedIn } = await withAdmin();
    const chain = async (name) => {
      const first = await admin.apiKeys.create({ name });
      const second = await (await signedIn(first.key)).apiKeys.create({ name: `${name} 2` });
      await (await signedIn(second.key)).apiKeys.create({ name: `${name} 3` });
      return [first, second];
    };
    await admin.apiKeys.delete((await chain('leaked'))[0].id);
    const [old, replacement] = await chain('rotated');
    await (await signedIn(replacement.key)).apiKeys.delete(old.id);
    expect((await admin.apiKeys.list()).map(({ name }) => name)).toEqual(['rotated 2', 'rotated 3']);
  });

  it('belong to one tenant', async () => {
    const { archive } = await open();
    const { users, apiKeys } = archive.tenant('ä/b');
    const { key } = await apiKeys.create({ name: 'k', userId: (await users.create({ first_name: 'Service' })).id });
    expect((await archive.authenticate(key)).tenantId).toBe('ä/b');
    for (const forged of [`${key.slice(0, 69)}ZGVmYXVsdA`, `${key.slice(0, 69)}AA`, key.slice(0, 69), '', undefined]) {
      expect(await archive.authenticate(forged)).toBeNull();
    }
  });
});

describe('users and roles', () => {
  it('keeps the last super admin, even against two removals at once', async () => {
    const { archive, login } = await withAdmin();
    const { id } = login.user;
    expect(await codeOf(archive.users.delete(id))).toBe('CONFLICT');
    expect(await codeOf(archive.users.update(id, { roleId: 'auditor' }))).toBe('CONFLICT');
    const role = await archive.roles.create({ name: 'Root', policies: [{ action: 'manage', subject: 'all' }] });
    await archive.users.update(id, { roleId: role.id });
    expect(await codeOf(archive.roles.update(role.id, { policies: [] }))).toBe('CONFLICT');
    expect(await codeOf(archive.roles.delete(role.id))).toBe('CONFLICT');
    const other = await archive.users.create({ email: 'b@x.y', roleId: 'super-admin' });
    expect(await codeOf(archive.users.delete(id))).toBe('CONFLICT');
    await archive.apiKeys.create({ name: 'k', userId: other.id });
    expect((await Promise.all([id, other.id].map((each) => codeOf(archive.users.delete(each))))).sort()).toEqual([
      'CONFLICT',
      'ok',
    ]);
  });

  it("refuses duplicates, changes to built-in roles, and a change of one's own address", async () => {
    const { admin } = await withAdmin();
    expect(await codeOf(admin.users.create({ email: 'ADA@example.com' }))).toBe('CONFLICT');
    expect(await codeOf(admin.users.create({ email: 'b@x.y', roleId: 'none' }))).toBe('INVALID_INPUT');
    expect(await codeOf(admin.roles.create({ name: 'Auditor', policies: [] }))).toBe('CONFLICT');
    expect((await admin.roles.create({ name: 'auditor!', policies: [] })).slug).toBe('auditor-2');
    expect(await codeOf(admin.roles.update('auditor', { policies: [] }))).toBe('CONFLICT');
    expect(await codeOf(admin.profile.update({ email: 'ceo@example.com' }))).toBe('INVALID_INPUT');
    expect((await admin.profile.update({ email: ADA.email, first_name: 'A\0da' })).first_name).toBe('Ada');
  });

  it('keeps the mail of a user who is deleted, and ends their keys', async () => {
    const { archive, admin, signedIn } = await withAdmin();
    const { id } = await admin.users.create({ email: 'bob@example.com', roleId: 'end-user' });
    const { key } = await admin.apiKeys.create({ name: 'k', userId: id });
    await (await signedIn(key)).ingest(mail('kept'));
    await admin.users.delete(id);
    expect(await archive.authenticate(key)).toBeNull();
    expect((await admin.search('kept')).total).toBe(1);
  });

  it("never joins an identity provider's person to a user by address, or lets a token raise a key's rights", async () => {
    const { archive, login, signedIn } = await withAdmin();
    const person = { provider: 'p', subject: '1', email: ADA.email, roles: ['auditor'] };
    const { user, accessToken } = await archive.auth.loginExternal(person);
    expect([user.id === login.user.id, user.role.slug, user.isExternal]).toEqual([false, 'auditor', true]);
    const byToken = archive.as(await archive.auth.externalActor({ ...person, roles: ['own-mailbox'] }));
    expect(await byToken.permissions()).toEqual(['read:archive', 'search:archive']);
    expect(await codeOf(byToken.apiKeys.create({ name: 'k' }))).toBe('FORBIDDEN');
    expect(await codeOf(archive.auth.loginExternal({ ...person, roles: [] }))).toBe('FORBIDDEN');
    expect(await (await signedIn(accessToken)).permissions()).toEqual([]);
  });
});
