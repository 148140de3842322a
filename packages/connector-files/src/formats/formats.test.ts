import { utimes } from 'node:fs/promises';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { emlxOf, FROM, folderOf, mail, mboxOf, zipOf } from '../testing/fixtures.js';
import { foldersByKey, run, runTree } from '../testing/run.js';

const [a, b] = [mail('a'), mail('b')] as const;

describe('a file of any name', () => {
  it.each<[string, string | Buffer]>([
    ['plain', a],
    ['after a byte-order mark', `\ufeff${a}`],
    ['after blank lines', `\r\n\n${a}`],
    ['with bare CR', a.replaceAll('\n', '\r')],
    ['in UTF-16LE', Buffer.from(a, 'utf16le')],
    ['in UTF-16LE with a mark', Buffer.from(`\ufeff${a}`, 'utf16le')],
    ['in UTF-16BE', Buffer.from(a, 'utf16le').swap16()],
    ['in UTF-16BE with a mark', Buffer.from(`\ufeff${a}`, 'utf16le').swap16()],
    ['in lower case', 'from: a@example.com\nto: b@example.com\n\nHello.\n'],
    ['with unknown fields first', `Weird: 1\nOdd: 2\n${a}`],
    ['with a broken header line', 'From: a@example.com\nbroken\nSubject: x\n\nHello.\n'],
    ['with a space before the colon', 'From : a@example.com\nSubject : x\n\nHello.\n'],
    ['with a subject alone', 'Subject: x\n\nHello.\n'],
  ])('is mail, unchanged, when %s', async (_, content) => {
    expect((await runTree({ x: content })).texts).toEqual([Buffer.from(content).toString('latin1')]);
  });

  it.each([
    '{"from": "a@example.com",\n"subject": "x"}',
    '<?xml version="1.0"?>\n<From>a</From>',
    'from: a@example.com\nto: b@example.com\nsubject: x\n',
    'name: build\nfrom: a@example.com\non:\n  push: true\n\njobs: []\n',
    'MIT License\n\nCopyright: someone\n',
    'Format: 1.0\nDate: 2024-01-02\nLicense: MIT\n\nText\n',
    'Date: Tue, 02 Jan 2024 10:00:00 GMT\nContent-Type: text/html\n\n<p>',
    'From here on we agree\n\nOn everything.\n',
    '42\nis the answer\n',
    '',
  ])('is not mail: %j', async (content) => {
    expect((await runTree({ x: content })).excluded).toEqual({ x: expect.stringMatching(/^Not mail/) });
  });

  it("has the file's time", async () => {
    const root = await folderOf({ a, b: `From -\n${b}` });
    for (const name of ['a', 'b']) await utimes(join(root, name), 1e9, 1e9);
    expect((await run(root)).messages.map(({ sourceTime }) => sourceTime?.getTime())).toEqual([1e12, 1e12]);
  });
});

describe('a file named .eml', () => {
  it.each(['', '%PDF-1.7', `5\n${a}`, `${a}\n${mboxOf(b)}`, `${FROM}${a}${FROM}${b}`])(
    'is mail: %j',
    async (content) => {
      expect((await runTree({ 'x.EML': content })).texts).toEqual([content]);
    },
  );

  it('is read by content when it is a container', async () => {
    const result = await runTree({ '1.eml': mboxOf(a, b), '2.eml': gzipSync(a), '3.eml': await zipOf({ b }) });
    expect(result.texts).toEqual([a, b, a, b]);
  });
});

it('excludes side files, unless they hold mail', async () => {
  const names = ['.DS_Store', '._a.eml', 'Info.plist', 'Thumbs.db', '__MACOSX/b.eml', 'dovecot.index.log'];
  const sideFiles = Object.fromEntries(names.map((name) => [name, '\0\x05\x16\x07']));
  const { texts, excluded } = await runTree({ ...sideFiles, '._real.eml': a, 'real.msf': b });
  expect(texts).toEqual([a, b]);
  expect(excluded).toEqual(Object.fromEntries(names.map((name) => [name, expect.stringMatching(/side file/)])));
});

describe('emlx', () => {
  it('gives the counted bytes, the time received and the mailboxes', async () => {
    const messages = 'V10/Work.mbox/Plans.mbox/0A1B2C3D-0000-4000-8000-0123456789AB/Data/1/Messages';
    const result = await runTree({ [`${messages}/1.emlx`]: emlxOf(a), [`${messages}/2.partial.emlx`]: emlxOf(b) });
    expect(result.texts).toEqual([a, b]);
    expect(result.messages).toMatchObject([
      { folders: ['Work/Plans'], tags: [], sourceTime: new Date(1.7e12) },
      { folders: ['Work/Plans'], tags: ['partial'] },
    ]);
  });

  it('is recognised under another name, and fails when its count is wrong', async () => {
    const result = await runTree({ 'old/Messages/x': emlxOf(a), 'cut.emlx': emlxOf(a).slice(0, 40), low: `9\n${a}` });
    expect([result.texts, foldersByKey(result)]).toEqual([[a], { 'old/Messages/x': ['old'] }]);
    expect(Object.keys(result.failed)).toEqual(['cut.emlx', 'low']);
  });

  it('is read behind a mark or a blank line, and names a change of line ends or encoding', async () => {
    const saved = emlxOf(a);
    const changed = { 'crlf.emlx': saved.replaceAll('\n', '\r\n'), 'wide.emlx': Buffer.from(saved, 'utf16le') };
    const { texts, failed } = await runTree({
      '1.emlx': Buffer.from(`\ufeff${saved}`),
      '2.emlx': `\n${saved}`,
      ...changed,
    });
    expect([texts, Object.values(failed)]).toEqual([
      [a, a],
      Array(2).fill(expect.stringMatching(/line ends or another encoding/)),
    ]);
  });
});

describe('gzip', () => {
  it('holds any format, in any number of members', async () => {
    const result = await runTree({
      '1.mbox.gz': Buffer.concat([gzipSync(mboxOf(a)), gzipSync(mboxOf(b)), Buffer.alloc(100_000)]),
      '2': gzipSync(a),
      '3': gzipSync(emlxOf(b)),
      '4': gzipSync(await zipOf({ a })),
    });
    expect([result.texts, result.failed]).toEqual([[a, b, a, b, a], {}]);
    expect(result.messages[0]?.folders).toEqual(['1']);
  });

  it.each([512, 100_000])('fails when something follows %i bytes of padding', async (count) => {
    const { failed } = await runTree({
      x: Buffer.concat([gzipSync(mboxOf(a, b)), Buffer.alloc(count), gzipSync(mboxOf(b))]),
    });
    expect(Object.values(failed)).toEqual([expect.stringMatching(/more data follows/)]);
  });

  it.each([5, 3000])('keeps the whole messages of a truncated file of %i', async (count) => {
    const messages = Array.from({ length: count }, (_, index) => mail(`${index}`, 'Text\n'.repeat(20)));
    const { texts, failed } = await runTree({ x: gzipSync(mboxOf(...messages), { level: 0 }).subarray(0, -30) });
    expect([texts, failed]).toEqual([messages.slice(0, -1), { x: expect.stringMatching(/truncated/) }]);
  });

  it('fails what is cut short, too large or wrapped too often', async () => {
    const deep = Array.from({ length: 5 }).reduce<Buffer>((bytes) => gzipSync(bytes), Buffer.from(a));
    const tree = { cut: gzipSync(a).subarray(0, 12), deep, large: gzipSync(mail('x', 'x'.repeat(2000))) };
    expect((await runTree(tree, { maxMessageBytes: 1000 })).failed).toEqual({
      cut: expect.stringMatching(/truncated/),
      deep: expect.stringMatching(/more than 4 times/),
      large: expect.stringMatching(/limit of 1000/),
    });
  });
});
