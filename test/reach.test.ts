import { once } from 'node:events';
import { readdirSync, symlinkSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { Readable } from 'node:stream';
import { describe, expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { auditOf, folder, open, subjects } from './support/archive.js';
import { mail, scripted } from './support/mail.js';

const END_USER = { id: 'ada', roles: ['end-user'] };
const ADMIN = { id: 'root', roles: ['super-admin'] };
const FORBIDDEN = { code: 'FORBIDDEN' };

async function listener() {
  const state = { connections: 0 };
  const server = createServer((socket) => {
    state.connections++;
    socket.end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close());
  return Object.assign(state, { port: server.address().port });
}

/** It dials only the test's own listener. `host` is dialled without asking, and `server` after asking `reach`. */
function dialler() {
  const dial = async ({ settings: { server, port }, reach }) => {
    if (server) await reach?.resolve(server);
    await once(connect(port, '127.0.0.1').resume(), 'close');
  };
  const text = z.string().optional();
  const settings = z.strictObject({
    host: text,
    server: text,
    tokenUrl: text,
    port: z.int(),
    password: text.meta({ secret: true }),
  });
  return scripted(async function* () {}, {
    settings,
    test: dial,
    mailboxes: (context) => dial(context).then(() => []),
  });
}

describe('a source of an actor', () => {
  const create = (user, providerConfig) =>
    user.sources.create({ name: JSON.stringify(providerConfig), provider: 'scripted', providerConfig });

  it('does not connect to a loopback listener, however that is spelt', async () => {
    const target = await listener();
    const { archive, store } = await open({ connectors: [dialler()] });
    const { port } = target;
    for (const name of ['127.0.0.1', 'localhost', '2130706433', '127.1', '0x7f.0.0.1', '::ffff:127.0.0.1', '[::1]']) {
      await expect(create(archive.as(END_USER), { host: name, port })).rejects.toMatchObject(FORBIDDEN);
      await expect(create(archive.as(END_USER), { server: name, port })).rejects.toMatchObject(FORBIDDEN);
    }
    await expect(create(archive.as(END_USER), { tokenUrl: `http://a@127.1:${port}/`, port })).rejects.toMatchObject(
      FORBIDDEN,
    );
    expect(target.connections).toBe(0);
    expect((await auditOf(store)).map(({ result }) => result)).toEqual(Array(15).fill('denied'));
    await create(archive.as(ADMIN), { host: '127.0.0.1', port });
    expect(target.connections).toBe(1);
  });

  it('does where the host allows it, and no longer once it does not, whoever starts the run', async () => {
    const target = await listener();
    const first = await open({ connectors: [dialler()], reach: { networks: ['127.0.0.1'] } });
    const { id } = await create(first.archive.as(END_USER), { host: '127.0.0.1', port: target.port });
    await first.archive.close();
    const { archive } = await open(
      { connectors: [dialler()], reach: { includeSuperAdmins: true } },
      { place: first.place },
    );
    await expect(archive.sources.sync(id)).rejects.toMatchObject(FORBIDDEN);
    await expect(create(archive.as(ADMIN), { host: '127.0.0.1', port: target.port })).rejects.toMatchObject(FORBIDDEN);
    expect(target.connections).toBe(1);
  });

  it("cannot be turned elsewhere by a change or by one run's settings", async () => {
    const [own, other] = [await listener(), await listener()];
    const { archive } = await open({ connectors: [dialler()], secret: 'x'.repeat(32) });
    const providerConfig = { host: '127.0.0.1', port: own.port, password: 'a' };
    const { id } = await archive.sources.create({ name: 'a', provider: 'scripted', providerConfig, userId: 'ada' });
    const { sources } = archive.as(END_USER);
    await sources.update(id, { providerConfig: { password: 'b' } });
    expect((await sources.sync(id)).status).toBe('completed');
    const elsewhere = { providerConfig: { port: other.port } };
    const withPassword = { providerConfig: { port: other.port, password: 'c' } };
    for (const call of [sources.update, sources.sync, sources.start]) {
      await expect(call(id, elsewhere)).rejects.toThrow('Give password again');
      await expect(call(id, withPassword)).rejects.toMatchObject(FORBIDDEN);
    }
    const operator = archive.as({ id: 'bob', rules: [{ action: 'manage', subject: 'ingestion' }] });
    await expect(operator.sources.update(id, elsewhere)).rejects.toThrow('Give password again');
    expect(other.connections).toBe(0);
  });

  it('reads files only inside the allowed folders, and follows no link out of them', async () => {
    const root = folder({
      'in/a.eml': mail('inside'),
      'in-not/b.eml': mail('outside'),
      'in/box/new/1': mail('maildir'),
      'in/box/cur/.keep': '',
    });
    symlinkSync(join(root, 'in-not'), join(root, 'in/folder-link'));
    symlinkSync(join(root, 'in-not/b.eml'), join(root, 'in/file-link.eml'));
    symlinkSync(join(root, 'in-not/b.eml'), join(root, 'in/box/cur/2:2,S'));
    const { archive } = await open({ reach: { folders: [join(root, 'in')] } });
    const user = archive.as(END_USER);
    const source = (path) =>
      user.sources.create({
        name: `at ${path}`,
        provider: 'file_import',
        providerConfig: { localFilePath: `${root}/${path}` },
      });
    for (const path of [
      '',
      'in-not',
      'in/../in-not/b.eml',
      'in/folder-link',
      'in/file-link.eml',
      'in/folder-link/missing',
      'missing',
    ]) {
      await expect(source(path)).rejects.toMatchObject(FORBIDDEN);
    }
    await expect(source('in/missing')).rejects.toMatchObject({ code: 'SOURCE_FAILED' });
    expect(await user.sources.sync((await source('in')).id)).toMatchObject({ stored: 2, failed: 3 });
    expect(await subjects(archive)).toEqual(['inside', 'maildir']);
  });
});

describe('an upload', () => {
  const importOf = (user, uploadedFilePath) =>
    user.sources.create({ name: 'up', provider: 'file_import', providerConfig: { uploadedFilePath } });

  it('is imported by its uploader only, and removed after a day', async () => {
    const time = { now: Date.UTC(2030, 0, 1) };
    const uploadDir = join(folder(), 'uploads');
    const { archive } = await open({
      uploadDir,
      reach: { folders: [dirname(uploadDir)] },
      clock: () => new Date(time.now),
    });
    const ada = archive.as(END_USER);
    const { filePath } = await ada.upload(mail('uploaded'), { filename: '../../\0a:b.eml' });
    expect(filePath).toMatch(/^uploads\/[\w-]{36}\/a b\.eml$/);
    const strangers = [
      archive.as({ ...END_USER, id: 'bob' }),
      archive.as(ADMIN),
      archive.as({ ...END_USER, tenantId: 'other' }),
    ];
    for (const stranger of strangers) await expect(importOf(stranger, filePath)).rejects.toThrow('no such upload');
    const onDisk = join(uploadDir, filePath.slice('uploads/'.length));
    for (const path of [onDisk, 'uploads/../x', [onDisk]])
      await expect(importOf(ada, path)).rejects.toThrow('no such upload');

    const { id } = await importOf(ada, `${filePath}/../../other`);
    expect((await ada.sources.sync(id)).stored).toBe(1);
    expect((await ada.messages.get((await ada.search()).hits[0].id)).itemKey).toBe(filePath);
    const operator = archive.as({ id: 'op', rules: [{ action: 'manage', subject: 'ingestion' }] });
    await expect(operator.sources.update(id, { providerConfig: { mailbox: 'op@x.y' } })).rejects.toThrow(
      'no such upload',
    );
    const whole = { name: 'all', provider: 'file_import', providerConfig: { localFilePath: dirname(uploadDir) } };
    expect(await operator.sources.sync((await operator.sources.create(whole)).id)).toMatchObject({
      stored: 0,
      failed: 1,
    });
    const notMail = (await ada.upload(Buffer.from('text'), { filename: 'a.txt' })).filePath;
    await expect(importOf(ada, notMail)).rejects.toThrow(`Cannot import ${notMail}.`);
    time.now += 86_400_000;
    await archive.start();
    await expect.poll(() => readdirSync(uploadDir)).toEqual([]);
    await expect.poll(() => ada.sources.sync(id).catch(({ message }) => message)).toContain('may have expired');
  });

  it('leaves nothing behind when it is too large, breaks off, or stalls until the archive closes', async () => {
    const uploadDir = folder();
    const { archive } = await open({ uploadDir, limits: { maxUploadBytes: 10 } });
    await expect(archive.upload(Buffer.alloc(11))).rejects.toMatchObject({ code: 'TOO_LARGE' });
    const broken = new Readable({ read: () => broken.destroy(new Error('reset')) });
    await expect(archive.upload(broken)).rejects.toMatchObject({ code: 'INVALID_INPUT' });
    const stalled = expect(archive.upload(new Readable({ read() {} }))).rejects.toMatchObject({ code: 'CLOSED' });
    await expect.poll(() => readdirSync(uploadDir)).toHaveLength(1);
    await archive.close();
    await stalled;
    expect(readdirSync(uploadDir)).toEqual([]);
  });
});
