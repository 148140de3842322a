import { describe, expect, it } from 'vitest';
import type { Dialect } from '../settings.js';
import { FROM, mail, mboxOf } from '../testing/fixtures.js';
import { foldersByKey, type RunOptions, runTree } from '../testing/run.js';

const [a, b, c] = [mail('a'), mail('b'), mail('c')] as const;
const read = (content: string | Buffer, options?: RunOptions) => runTree({ box: content }, options);
const split = async (content: string | Buffer, options?: RunOptions) => (await read(content, options)).texts;
const withLength = (body: string, length = body.length) => mail('sized', body, `Content-Length: ${length}\n`);

describe('separators', () => {
  it.each([
    ['prose', 'Yes.\n\nFrom here on we agree\n\nBye\n'],
    ['prose before a line with a colon', '\nFrom Russia with love\nYear: 1963\n'],
    ['prose before quoted headers', '\nFrom what I see\nSubject: x\nTo: y@example.com\n'],
    ['a git patch', `See:\n\nFrom ${'a1'.repeat(20)} Mon Sep 17 00:00:00 2001\n${mail('[PATCH] x')}`],
    ['a separator without headers', `Like this:\n\n${FROM}and so on\n`],
    ['an address before a line like a header', 'Hi\n\nFrom pat@example.com\nDate: tomorrow\nPlace: here\n'],
    ['a bare From', 'Text\n\nFrom \nhere\n'],
    ['an attached message', `--x\nContent-Type: message/rfc822\n\n${FROM}${c}--x--\n`],
  ])('does not cut at %s', async (_, body) => {
    expect(await split(mboxOf(mail('x', body), b))).toEqual([mail('x', body), b]);
  });

  it.each([
    'From ',
    'From -',
    'From - Tue Jan 02 10:00:00 2024',
    'From 17@xxx',
    'From root',
    'From "a b"@example.com  Tue Jan  2 10:00 2024',
    'From ada@example.com 2024-01-02T10:00:00Z',
  ])('cuts at "%s"', async (line) => {
    expect(await split(`${line}\n${a}\n${line}\n${b}\n`)).toEqual([a, b]);
  });

  it('cuts without a blank line, and takes only one blank line away', async () => {
    expect(await split(`${FROM}${a}${FROM}${b}`)).toEqual([a, b]);
    expect(await split(`${FROM}${a}\n\n${FROM}Subject: x`)).toEqual([`${a}\n`, 'Subject: x']);
  });

  it('cuts files that were joined with their byte-order marks', async () => {
    expect(await split([a, b, c].map((message) => `\ufeff${mboxOf(message)}`).join(''))).toEqual([a, b, c]);
  });

  it('dates a Maildir entry by its From line before its file time, and opens no database of an archive', async () => {
    const entry = `From x Tue Jan  2 10:00:00 2024\n${a}`;
    const { messages } = await runTree({
      'm/cur/entry': entry,
      'm/new/.keep': '',
      'm/tmp/.keep': '',
      'data/store.db': b,
      'data/vectors.db-shm': b,
    });
    expect(messages.map(({ sourceTime }) => sourceTime?.toISOString())).toEqual(['2024-01-02T10:00:00.000Z']);
  });

  it('keeps messages that are empty or have no headers', async () => {
    expect(await split(mboxOf(a, '', '\nText\n', b))).toEqual([a, '', '\nText\n', b]);
  });

  it('splits a series of git patches, whose date is no date', async () => {
    const line = `From ${'a1'.repeat(20)} Mon Sep 17 00:00:00 2001\n`;
    const { texts, messages } = await read(`${line}${a}\n${line}${b}\n`);
    expect([texts, messages[0]?.sourceTime]).toEqual([[a, b], undefined]);
  });

  it.each([
    ['Tue Jan  2 10:00:00 2024', '2024-01-02T10:00:00.000Z'],
    ['Tue Jan 02 10:00:00 +0130 2024', '2024-01-02T08:30:00.000Z'],
    ['Tue Jan 02 10:00:00 2024 -0500', '2024-01-02T15:00:00.000Z'],
    ['Tue Jan 02 10:00 PST 2024', '2024-01-02T18:00:00.000Z'],
    ['Tue, 2 Jan 2024 10:00:00 GMT', '2024-01-02T10:00:00.000Z'],
    ['Thu Jan  1 00:00:00 1970', undefined],
    ['Fri Feb 31 10:00:00 2024', undefined],
  ])('reads the date %s', async (date, time) => {
    const { messages } = await read(`From x ${date}\n${a}\n${FROM}${b}`);
    expect([messages.length, messages[0]?.sourceTime?.toISOString()]).toEqual([2, time]);
  });
});

describe('dialects', () => {
  const quoted = '>From a\n>>From b\n> From c\nx >From d\n';

  it.each<[Dialect, string]>([
    ['auto', 'From a\n>From b\n> From c\nx >From d\n'],
    ['mboxrd', 'From a\n>From b\n> From c\nx >From d\n'],
    ['mboxo', 'From a\n>>From b\n> From c\nx >From d\n'],
    ['mboxcl', 'From a\n>>From b\n> From c\nx >From d\n'],
    ['mboxcl2', quoted],
  ])('unquotes as %s', async (mboxDialect, body) => {
    expect(await split(mboxOf(mail('x', quoted), b), { mboxDialect })).toEqual([mail('x', body), b]);
  });

  it('lets an exact Content-Length hold separators, and then unquotes nothing', async () => {
    const holder = withLength(`Here:\n\n${mboxOf(b, c)}>From x\n`);
    expect(await split(mboxOf(holder, a, holder))).toEqual([holder, a, holder]);
    expect(await split(mboxOf(holder, a), { mboxDialect: 'mboxrd' })).toHaveLength(4);
  });

  it('takes an exact Content-Length without unquoted lines for mboxcl', async () => {
    expect(await split(mboxOf(withLength('>From a\n>>From b\n'), a))).toEqual([
      withLength('From a\n>>From b\n', 17),
      a,
    ]);
  });

  it.each([0, 3, 20, 90, 5000, 10 ** 12])('ignores the wrong Content-Length %i', async (length) => {
    const wrong = withLength('One\n\nTwo\n', length);
    expect(await split(mboxOf(wrong, a, b, wrong))).toEqual([wrong, a, b, wrong]);
  });

  it('takes "From mboxrd@z" for mboxrd, whatever else is said', async () => {
    const line = 'From mboxrd@z Thu Jan  1 00:00:00 1970\n';
    const content = `${line}${withLength('>>From a\n')}\n${line}no headers\n\n`;
    const expected = [withLength('>From a\n', 9), 'no headers\n'];
    expect(await split(content)).toEqual(expected);
    expect(await split(content, { mboxDialect: 'mboxcl2' })).toEqual(expected);
    expect(await split(`${line}${a}\n`)).toEqual([a]);
  });
});

describe('a lone message', () => {
  const content = mboxOf(mail('x', '>From a\n'));

  it('is stored whole, with the time of its From line', async () => {
    const { texts, messages } = await read(content);
    expect(texts).toEqual([content]);
    expect(messages[0]).toMatchObject({ key: 'box', folders: [], sourceTime: new Date('2024-01-02T10:00:00Z') });
  });

  it('is cut out when a dialect is named', async () => {
    expect(await split(content, { mboxDialect: 'mboxrd' })).toEqual([mail('x', 'From a\n')]);
  });
});

describe('encodings', () => {
  const le = (text: string) => Buffer.from(text, 'utf16le');
  const be = (text: string) => le(text).swap16();
  const eol = (end: string) => (text: string) => Buffer.from(text.replaceAll('\n', end));

  it.each<[string, string, (text: string) => Buffer]>([
    ['a byte-order mark', '\ufeff', eol('\n')],
    ['leading blank lines', '\n \n\n', eol('\n')],
    ['CRLF', '\n', eol('\r\n')],
    ['bare CR', '\n', eol('\r')],
    ['UTF-16LE', '', le],
    ['UTF-16BE', '', be],
    ['UTF-16LE with a mark and CRLF', '\ufeff', (text) => le(text.replaceAll('\n', '\r\n'))],
    ['UTF-16BE with a mark', '\ufeff\n', be],
  ])('splits a file with %s', async (_, lead, encode) => {
    const long = mail('long', 'Grüße 上\n'.repeat(40_000));
    const { messages } = await read(encode(lead + mboxOf(mail('x', '>From a\n\nFrom here\n'), long, c)));
    const expected = [mail('x', 'From a\n\nFrom here\n'), long, c].map(encode);
    expect(messages.map(({ raw }, index) => expected[index]?.equals(raw))).toEqual([true, true, true]);
  });
});

it('fails a message one byte past the limit and reads on', async () => {
  const large = mail('large', 'x'.repeat(600_000).concat('\n'));
  const content = mboxOf(a, large, b);
  const { texts, failed } = await read(content, { maxMessageBytes: large.length - 1 });
  expect([texts, failed]).toEqual([[a, b], { [`box#${mboxOf(a).length}`]: expect.stringMatching(/limit/) }]);
  expect(await split(content, { maxMessageBytes: large.length })).toHaveLength(3);
});

describe('folders and tags', () => {
  it.each([
    ['Inbox,Opened,Work/Plans,Category Updates', ['Inbox', 'Work/Plans'], 4],
    ['Sent,"Smith, John",\n Long\n name', ['Sent', 'Smith, John', 'Long name'], 3],
    ['=?UTF-8?Q?Posteingang,Ge=C3?=\n =?UTF-8?Q?=B6ffnet,B=C3=BCro?=', ['Inbox', 'Büro'], 3],
    ['Boîte de réception,=?ISO-8859-1?B?Q2Fm6Q==?=,Non lus', ['Inbox', 'Café'], 3],
  ])('reads the Takeout labels %j', async (labels, folders, tagCount) => {
    const { messages } = await read(mboxOf(mail('x', '', `X-Gmail-Labels: ${labels}\n`), b));
    expect([messages[0]?.folders, messages[0]?.tags?.length]).toEqual([folders, tagCount]);
  });

  it("keeps labels and keywords as written, from the message's own header only", async () => {
    const own = mail('x', '', 'X-Gmail-Labels: Gesendet,Wichtig\nX-Mozilla-Keys: $label1 todo     \n');
    const { messages } = await read(mboxOf(own, mail('y', 'X-Gmail-Labels: Spam\n')));
    expect(messages).toMatchObject([
      { folders: ['Sent'], tags: ['Gesendet', 'Wichtig', '$label1', 'todo'] },
      { folders: ['box'], tags: [] },
    ]);
  });

  it('names folders as Thunderbird and Apple Mail do', async () => {
    const tree = { 'Work.sbd/example.com': mboxOf(a), 'X.mbox/mbox': mboxOf(a), 'y.mbox': mboxOf(a) };
    const result = await runTree({ ...tree, 'Work.msf': '// <!-- <mdb', 'X.mbox/table_of_contents': '\0\r' });
    expect(Object.values(foldersByKey(result))).toEqual([['Work/example.com'], ['X'], ['y']]);
    expect(Object.values(result.excluded)).toEqual(Array(2).fill(expect.stringMatching(/side file/)));
    for (const named of ['X.mbox', 'X.mbox/mbox']) {
      expect(foldersByKey(await runTree(tree, { named }))).toEqual({ 'X.mbox/mbox': ['X'] });
    }
  });
});
