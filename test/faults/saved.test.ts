import { readFileSync } from 'node:fs';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Workspace } from '../../packages/cli/src/testing/workspace.ts';
import { bare } from '../http/support.ts';
import { allEmails, folder, importPaths, open, subjects } from '../support/archive.ts';
import { policy, when } from '../support/retention.ts';

const wide = (text) => Buffer.from(text, 'utf16le');
const ENCODINGS = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16': (text) => wide(`\ufeff${text}`),
  'UTF-16 without a mark': wide,
  'big-endian UTF-16': (text) => wide(`\ufeff${text}`).swap16(),
  'Windows-1252': (text) => Buffer.from(text, 'latin1'),
};
const LINE_ENDS = { LF: '\n', CRLF: '\r\n', CR: '\r' };
const WAYS = Object.entries(ENCODINGS).flatMap(([encoding, encode]) =>
  Object.entries(LINE_ENDS).map(([name, end]) => [
    `${encoding}, ${name}`,
    (text) => encode(text.replaceAll('\n', end)),
  ]),
);

const message = (subject) =>
  `From: Jürgen <j@example.com>\nTo: pat@example.com\nDate: Mon, 5 Mar 2007 09:10:11 +0200\nSubject: ${subject}\n` +
  'Content-Type: multipart/mixed; boundary=b\n\n--b\n\nSchöne Grüße aus Köln,\nund bis später.\n--b\n' +
  'Content-Disposition: attachment; filename=a.bin\nContent-Transfer-Encoding: base64\n\nAAEC\n--b--\n';
const inMbox = (subject) => `From j@example.com Mon Mar  5 09:10:11 2007\n${message(subject)}\n`;

it('reads a message and a mailbox alike, however they were saved', async () => {
  const { archive } = await open();
  async function read(way, save) {
    const tenant = archive.tenant(way);
    const path = folder({
      'one.eml': save(message('Grüße 1')),
      'two.mbox': save(inMbox('Grüße 2') + inMbox('Grüße 3')),
    });
    const { stored, seen } = await importPaths(tenant, path);
    const emails = [];
    for (const { id } of await allEmails(tenant)) {
      const { subject, senderName, sentAt, text, attachments } = await tenant.messages.get(id);
      emails.push({ subject, senderName, sentAt, text, files: attachments.map(({ sha256 }) => sha256) });
    }
    return { stored, seen, emails, found: (await tenant.search('"koln und" from:jurgen')).total };
  }
  const clean = await read('clean', Buffer.from);
  expect(clean).toMatchObject({ stored: 3, found: 3, emails: Array(3).fill({ senderName: 'Jürgen' }) });
  for (const [way, save] of WAYS) expect(await read(way, save), way).toEqual(clean);
});

it('reads saved messages that were joined with their marks, and one in UTF-32', async () => {
  const { archive } = await open();
  const marked = (subject) => inMbox(subject).replace('\n', '\n\ufeff');
  const utf32 = Buffer.from(Uint32Array.from(`\ufeff${message('f')}`, (each) => each.codePointAt(0)).buffer);
  const path = folder({
    some: inMbox('a') + marked('b'),
    all: marked('c') + marked('d'),
    one: marked('e'),
    'f.eml': utf32,
  });
  await importPaths(archive, path);
  expect(await subjects(archive, 'köln from:jürgen')).toEqual([...'abcdef']);
});

it('reads a secret in UTF-16, and names the encoding of a configuration', async () => {
  const work = new Workspace();
  onTestFinished(() => work.remove());
  work.write({
    'a.eml': message('a'),
    'old.mjs': ENCODINGS['Windows-1252']("export default { secret: 'Köln'.repeat(9) };"),
  });
  await work.run('import a.eml');
  await work.run('audit checkpoint');
  work.write({ 'mailkeep-data/secret': ENCODINGS['UTF-16'](readFileSync(work.path('mailkeep-data/secret'), 'utf8')) });
  expect(await work.run('audit checkpoint')).toMatchObject({ status: 0 });
  expect(await work.run('status --config old.mjs')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('Save it as UTF-8'),
  });
});

describe('JSON reads alike in Unicode, and otherwise names the encoding as the cause:', () => {
  it.each([
    [
      'a role',
      '/iam/roles',
      (name) => ({ name, policies: [{ action: 'read', subject: 'archive', conditions: { tags: 'Köln' } }] }),
    ],
    [
      'a retention policy',
      '/enterprise/retention-policy/policies',
      (name, i) => policy(9, { name, priority: i + 1, ...when('subject', 'contains', 'Köln') }),
    ],
  ])('%s', async (_, path, bodyOf) => {
    const site = bare((await open()).archive, { authenticate: () => ({ id: 'root', roles: ['super-admin'] }) });
    for (const [i, [way, save]] of WAYS.entries()) {
      const body = save(JSON.stringify(bodyOf(way, i), null, 2));
      const reply = await site.fetch(site.baseUrl + path, { method: 'POST', body });
      const expected = way.startsWith('Windows') ? [422, 'UTF-8'] : [201, '"Köln"'];
      expect([reply.status, await reply.text()], way).toEqual([expected[0], expect.stringContaining(expected[1])]);
    }
  });

  it.each(['UTF-16 without a mark, CRLF', 'Windows-1252, CRLF'])('a settings file in %s', async (way) => {
    const work = new Workspace();
    onTestFinished(() => work.remove());
    const settings = Object.fromEntries(WAYS)[way]('{\n"localFilePath": "Köln.eml"\n}\n');
    work.write({ 'Köln.eml': message('a'), 'settings.json': settings });
    const { status, stderr } = await work.run('source add files --provider file_import --settings settings.json');
    if (way.startsWith('Windows')) expect([status, stderr]).toEqual([1, expect.stringContaining('Save it as UTF-8')]);
    else expect(status, stderr).toBe(0);
  });
});
