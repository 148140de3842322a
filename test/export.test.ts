import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { allEmails, folder, importPaths, open, sha256 } from './support/archive.ts';
import { mail, noise, withFile } from './support/mail.js';

const MESSAGES = [
  [
    mail(
      'quoting',
      'From here\n>From there\n\n>>From afar\n\nFrom a@b Mon Mar  5 09:10:11 2007\nFrom: x@y\nDate: today\n\n',
    ),
    {},
  ],
  [
    Buffer.from('From a@b Mon Mar  5 09:10:11 2007\nSubject: separator\nContent-Length: 8\n\n>From x\n'),
    { mailbox: 'manifest.json' },
  ],
  [mail('../../../etc/passwd'), { mailbox: '../..', folders: ['/../CON/a\\b:c\n/.'] }],
  [
    mail('件'.repeat(300), '', { 'Message-ID': `<${'x'.repeat(300)}>` }),
    { folders: [Array(30).fill('夹'.repeat(90)).join('/')] },
  ],
  [withFile('large', noise(5_000_000), { name: 'n'.repeat(300) }), { folders: ['Inbox', 'Work'], tags: ['t'] }],
  [Buffer.from('no headers\n'), {}],
];
const HASHES = MESSAGES.map(([raw]) => sha256(raw));

async function filled() {
  const opened = await open();
  for (const [raw, options] of MESSAGES) await opened.archive.ingest(raw, options);
  return opened;
}

it('writes a tree of exact files that stays inside its folder', async () => {
  const { archive, store } = await filled();
  const parent = folder();
  const out = join(parent, 'out');
  expect(await archive.export({ format: 'eml', out })).toEqual({ exported: 6, failed: 0, failures: [] });
  expect(readdirSync(parent)).toEqual(['out']);
  const manifest = JSON.parse(readFileSync(join(out, 'manifest.json'), 'utf8'));
  expect(manifest.messages.map((entry) => entry.sha256)).toEqual(HASHES);
  expect(manifest.messages.map(({ path }) => sha256(readFileSync(join(out, path))))).toEqual(HASHES);
  for (const { path } of manifest.messages) expect(path).not.toMatch(/(^|\/)(\.|CON\/)|[\\:\n]/);
  expect(manifest.messages[4]).toMatchObject({
    path: expect.stringMatching(/^local\/Inbox\/2007-03-05_large_/),
    folders: ['Inbox', 'Work'],
    tags: ['t'],
  });

  const [last] = await store.read('default', ({ audit }) => audit.list({ limit: 1, descending: true }));
  expect(JSON.parse(last.details)).toMatchObject({
    exported: 6,
    manifestSha256: sha256(readFileSync(join(out, 'manifest.json'))),
  });
});

it.each([
  ['mbox', ['out', 'out.manifest.json']],
  ['zip', ['out']],
])('writes a %s that imports to the same bytes', async (format, written) => {
  const { archive } = await filled();
  const out = join(folder(), 'out');
  await archive.export({ format, out });
  expect(readdirSync(join(out, '..'))).toEqual(written);
  const other = archive.tenant('other');
  expect(await importPaths(other, out)).toMatchObject({ stored: 6, failed: 0, excluded: format === 'zip' ? 1 : 0 });
  expect((await allEmails(other)).map((email) => email.storageHashSha256).sort()).toEqual(HASHES.toSorted());
});

it('notes the line feed that an mbox must add, and exports only what matches', async () => {
  const { archive } = await filled();
  await archive.ingest('Subject: unfinished\n\nno line feed');
  const out = join(folder(), 'out');
  expect(await archive.export({ query: 'unfinished', format: 'mbox', out })).toMatchObject({ exported: 1 });
  expect(readFileSync(out, 'utf8')).toMatch(/^From mboxrd@z .*\nSubject: unfinished\n\nno line feed\n\n$/);
  expect(JSON.parse(readFileSync(`${out}.manifest.json`, 'utf8'))).toMatchObject({
    query: 'unfinished',
    messages: [{ offset: 0, addedLineFeed: true }],
  });
  await archive.export({ query: 'nothing', format: 'eml', out: `${out}2` });
  expect(JSON.parse(readFileSync(`${out}2/manifest.json`, 'utf8'))).toMatchObject({ messages: [], failed: [] });
});

it.each(['eml', 'mbox', 'zip'])('never overwrites, and leaves no half of a %s', async (format) => {
  const { archive } = await open();
  await Promise.all(Array.from({ length: 100 }, (_, n) => archive.ingest(mail(`m${n}`))));
  const dir = folder({ taken: 'mine' });
  for (const out of [dir, join(dir, 'taken')])
    await expect(archive.export({ format, out })).rejects.toMatchObject({ code: 'CONFLICT' });
  const controller = new AbortController();
  const stopped = archive.export({
    format,
    out: join(dir, 'out'),
    signal: controller.signal,
    onProgress: () => controller.abort(),
  });
  await expect(stopped).rejects.toMatchObject({ name: 'AbortError' });
  expect(readdirSync(dir)).toEqual(['taken']);
  expect(readFileSync(join(dir, 'taken'), 'utf8')).toBe('mine');
  expect(existsSync(`${dir}.manifest.json`)).toBe(false);
});
