import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout } from 'node:timers/promises';
import { promisify } from 'node:util';
import { createArchive, isMailkeepError } from '@mailkeep/core';
import { expect, it } from 'vitest';
import { folder, open, subjects } from './support/archive.ts';
import { item, mail, scripted } from './support/mail.js';

const node = (args, env) => promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } });

it.each([
  ['never closes it', ''],
  ['starts and closes it', 'await archive.start(); await archive.close();'],
])('lets a script end that %s, having printed and installed nothing', async (_, ending) => {
  const script = `
    import { createArchive } from '@mailkeep/core';
    import { openStorage } from './test/support/storage.js';
    const events = () => JSON.stringify(process.eventNames().map((name) => [String(name), process.listenerCount(name)]));
    const before = events();
    const archive = await createArchive(openStorage(process.argv[1]));
    const { sentAt } = await archive.ingest('Date: Mon Mar 5 09:10:11 2007\\n\\nhello');
    const { total } = await archive.search('hello');
    ${ending}
    console.log(sentAt, total, events() === before);`;
  const output = await node(['--input-type=module', '-e', script, folder()], { TZ: 'Asia/Tokyo' });
  expect(output).toEqual({ stdout: '2007-03-05T09:10:11.000Z 1 true\n', stderr: '' });
});

it('survives a message with fifty million line ends to decode', async () => {
  const { archive } = await open();
  const head = 'Subject: huge\nContent-Type: a/b\nContent-Transfer-Encoding: quoted-printable\n\n';
  const email = await archive.ingest(Buffer.concat([Buffer.from(head), Buffer.alloc(150_000_000, 'a \n')]));
  expect(email).toMatchObject({ subject: 'huge', parseError: null, hasAttachments: true });
});

it('loads with require', async () => {
  const script =
    "console.log(['core', 'store-sqlite', 'connector-files'].map((name) => Object.keys(require('@mailkeep/' + name)).length > 0).join())";
  expect((await node(['-e', script])).stdout).toBe('true,true,true\n');
});

it('keeps two archives in one process apart', async () => {
  const [a, b] = await Promise.all([open(), open()]);
  const heard = [];
  b.archive.on('archived', ({ emails }) => heard.push(emails[0].subject));
  await a.archive.ingest(mail('a'));
  await a.archive.close();
  await b.archive.ingest(mail('b'));
  expect([heard, await subjects(b.archive, '')]).toEqual([['b'], ['b']]);
});

it('finishes an ingest and cancels a run when it is closed, and then refuses calls', async () => {
  const read = async function* () {
    yield item('synced');
    await new Promise(() => {});
  };
  const { archive, place } = await open({ connectors: [scripted(read)] });
  const { id } = await archive.sources.create({ name: 'Test', provider: 'scripted' });
  let syncing;
  await new Promise((onProgress) => {
    syncing = archive.sources.sync(id, { onProgress }).catch((error) => error);
  });
  const ingesting = archive.ingest(mail('ingested'));
  await archive.close();
  expect(await ingesting).toMatchObject({ subject: 'ingested' });
  expect(isMailkeepError(await syncing, 'CLOSED')).toBe(true);
  await expect(archive.search()).rejects.toMatchObject({ code: 'CLOSED' });
  expect(await subjects((await open({}, { place })).archive, '')).toEqual(['ingested', 'synced']);
});

it('lets a cancelled read clean up before its connector is closed', async () => {
  const steps = [];
  const read = async function* ({ signal }) {
    try {
      yield item('synced');
      await once(signal, 'abort');
      signal.throwIfAborted();
    } finally {
      await setTimeout(300);
      steps.push('read');
    }
  };
  const { archive } = await open({ connectors: [scripted(read, { close: async () => void steps.push('connector') })] });
  const { id } = await archive.sources.create({ name: 'Test', provider: 'scripted' });
  await new Promise((onProgress) => archive.sources.sync(id, { onProgress }).catch(() => {}));
  await archive.close();
  expect(steps).toEqual(['read', 'connector']);
});

it('refuses a stream that fails before it is read, and prints nothing when many calls share a signal', async () => {
  const script = `import { createReadStream } from 'node:fs';
    import { createArchive } from '@mailkeep/core';
    import { sqlite } from '@mailkeep/store-sqlite';
    const archive = await createArchive({ ...sqlite({ dir: process.env.DIR }), uploadDir: process.env.DIR });
    for (const call of [archive.upload, archive.as({ id: 'a', roles: ['super-admin'] }).ingest])
      console.log(await call(createReadStream(process.env.DIR + '/missing')).catch((error) => error.cause.code));
    const { signal } = new AbortController();
    await Promise.all(Array.from({ length: 20 }, () => archive.verify({ signal })));
    await archive.close();`;
  expect(await node(['--input-type=module', '-e', script], { DIR: folder() })).toEqual({
    stdout: 'ENOENT\nENOENT\n',
    stderr: '',
  });
});

it('is not disturbed by a listener or a logger that throws', async () => {
  const logged = [];
  const log = (message) => {
    logged.push(message);
    throw new Error('logger');
  };
  const { archive, errors } = await open({ logger: { info: log, warn: log, error: log } });
  const stop = archive.on('archived', () => Promise.reject(new Error('listener')));
  await archive.ingest(mail('a'));
  stop();
  await archive.ingest(mail('b'));
  expect(errors.map(({ message }) => message)).toEqual(['A listener of archived failed: listener']);
  expect(logged).toEqual(['A listener of archived failed']);
  expect(() => archive.on('archive', () => {})).toThrow(/no event "archive"/);
});

it('starts plugins in order, and closes them in reverse when one fails', async () => {
  const calls = [];
  const traced = (name, plugin) => ({
    ...plugin,
    name,
    start: async () => void calls.push(`start ${name}`),
    close: async () => void calls.push(`close ${name}`),
  });
  const { store, blobs, search } = await open();
  const broken = { ...traced('search', search), start: () => Promise.reject(new Error('no room')) };
  const opening = createArchive({ store: traced('store', store), blobs: traced('blobs', blobs), search: broken });
  await expect(opening).rejects.toThrow('The plugin search could not start: no room');
  expect(calls).toEqual(['start store', 'start blobs', 'close search', 'close blobs', 'close store']);
});

it('names each wrong option', async () => {
  const opening = createArchive({ connectors: [scripted], secret: 'short', limits: { maxPageSize: 0 } });
  const { errors } = await opening.catch((error) => error);
  expect(errors.map(({ field }) => field)).toEqual([
    'store',
    'blobs',
    'search',
    'connectors.0',
    'secret',
    'limits.maxPageSize',
  ]);
  expect(errors[3].message).toMatch(/got a function: call it/);
});
