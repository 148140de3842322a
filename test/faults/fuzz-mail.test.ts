import { inflateRawSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { prepareParcel } from '../../packages/core/src/ingest/prepare.ts';
import { parseDate, parseReceived, parseSeparator } from '../../packages/core/src/mime/dates.ts';
import { readTnef } from '../../packages/core/src/mime/tnef.ts';
import { DICTIONARY } from '../../packages/core/src/originals/dictionary.ts';
import { parseQuery } from '../../packages/core/src/search/parse-query.ts';
import { open } from '../support/archive.ts';
import { mail, noise, withFile } from '../support/mail.js';
import { FUZZING, fuzz, latin1, mutated, orHang } from './mutations.ts';

const u32 = (...numbers) => Buffer.from(new Uint32Array(numbers).buffer);
const attribute = (level, id, data) => Buffer.concat([Buffer.of(level), u32(id, data.length), data, Buffer.alloc(2)]);
const variable = (tag, data) => Buffer.concat([u32(tag, 1, data.length), data, Buffer.alloc(-data.length & 3)]);
const properties = (...list) => Buffer.concat([u32(list.length), ...list]);
const rtf = latin1(
  String.raw`{\rtf1\ansi\ansicpg1252\fromhtml1 {\*\htmltag <p>}Gr\'fc\u223?e{\fonttbl{\f0\fcharset128 A;}}\f0\bin2 ab}`,
);
const tnefOf = (file) =>
  Buffer.concat([
    Buffer.from('789f3e220100', 'hex'),
    attribute(1, 0x9007, u32(1252, 0)),
    attribute(1, 0x8004, latin1('Subject\0')),
    attribute(
      1,
      0x9003,
      properties(variable(0x10090102, Buffer.concat([u32(rtf.length + 12, rtf.length, 0x414c454d, 0), rtf]))),
    ),
    attribute(2, 0x9002, Buffer.alloc(14)),
    attribute(
      2,
      0x9005,
      properties(variable(0x3707001f, Buffer.from('a.txt\0', 'utf16le')), variable(0x3701000d, file)),
    ),
  ]);
const TNEF = tnefOf(Buffer.concat([Buffer.alloc(16), tnefOf(latin1('the inner file'))]));

it('cuts any message into chunks that join to it', FUZZING, async () => {
  const inner = withFile('inner', noise(13_000));
  const samples = [
    inner,
    mail('noise', noise(200).toString('latin1')),
    noise(300),
    withFile('tnef', TNEF, { name: 'winmail.dat', type: 'application/ms-tnef' }),
    mail('outer', `--o\r\nContent-Type: message/rfc822\r\n\r\n${inner}--o--`, {
      'Content-Type': 'multipart/mixed; boundary=o',
    }),
    mail('=?utf-8?q?Gr=C3=BC?=', '<p>a=3Db=\r\n<style>x</style>&amp;', {
      To: '"A, B" <a@b.c>, group: d@e.f (g);',
      'Content-Type': 'text/html; charset=iso-8859-1',
      'Content-Transfer-Encoding': 'quoted-printable',
    }),
    Buffer.from(`\ufeff${mail('wide')}`, 'utf16le'),
  ];
  const tokens = [
    '\r\n',
    '\n',
    '\r',
    '\r\n\r\n',
    '\r\n--b\r\n',
    '\r\n--b--',
    '--o\r\n',
    '=',
    '=?utf-8?b?',
    '?=',
    '"',
    '(',
    '<',
    ';',
    ' ',
    '\0',
    ',',
    ':',
    '\\',
    '*0*=',
    '<script>',
    '&#',
    '@',
  ].concat(
    [
      'message/rfc822',
      'multipart/mixed; boundary=b',
      'text/plain; charset=utf-7',
      'text/plain; format=flowed; delsp=yes',
    ].map((type) => `Content-Type: ${type}\r\n\r\n`),
    ['base64', 'x-uuencode', 'quoted-printable'].map((name) => `\r\nContent-Transfer-Encoding: ${name}\r\n`),
  );
  const limits = { maxMimeDepth: 100, maxMimeParts: 10_000, maxIndexedTextBytes: 10 * 2 ** 20 };
  await fuzz('Chunk cutting and MIME', mutated(samples, tokens), (original) => {
    const messages = [{ sizeBytes: original.length, sourceTime: null, envelopeRecipients: [], archivedAt: 2e12 }];
    const result = orHang(() => prepareParcel({ bytes: new Uint8Array(original), messages, limits }));
    const chunks = result.messages[0].chunks.map(({ start, end }) => {
      const content = result.bytes.subarray(start + 8, end);
      return result.bytes[start + 3] === 0 ? content : inflateRawSync(content, { dictionary: DICTIONARY });
    });
    expect(Buffer.concat(chunks).equals(original)).toBe(true);
    // Only a limit may stop the parser, never a fault of its own.
    expect(result.messages[0].fields.parseError ?? 'none').toMatch(/^none|no mail headers|are over|nested|larger than/);
  });
});

it('reads any text as a date that exists, or as none', FUZZING, async () => {
  const samples = [
    'Mon, 5 Mar 2007 09:10:11 +0200 (CET)',
    '2024-02-29T23:59:60.5Z',
    'from a by b; 31.12.1999 11.59 p.m. EST',
    'From a@b Mon Mar  5 09:10:11 2007',
  ];
  const tokens = [' ', ':', '-', '+', '(', ')', '.', ';', '0', '99', '275760', 'jan', 'gmt', 'pm', 'T', '/'];
  await fuzz('Dates', mutated(samples, tokens), (bytes) => {
    const text = bytes.toString('latin1');
    for (const time of orHang(() => [parseDate(text)?.time, parseReceived(text), parseSeparator(text)]))
      expect(time === undefined || Number.isSafeInteger(time)).toBe(true);
  });
});

it('answers any query, or says where it is wrong', FUZZING, async () => {
  const { archive } = await open();
  await archive.ingest(mail('budget'));
  const samples = [
    'from:pat@example.com "purchase order" -(a OR b*) has:attachment',
    'after:2024-01-31 larger:5M folder:"In box" 発票 “x”',
    'thread:a msgid:<b@c> source:d -tag:e',
  ];
  const tokens = [
    '(',
    ')',
    '"',
    '-',
    '-(',
    ' OR ',
    ' AND ',
    ' ',
    '*',
    ':',
    'to:',
    'before:',
    'smaller:',
    "'",
    '\\',
    '\0',
    '^',
    ' NEAR(',
    '{',
    '\xe2\x80\x9c',
    ' a',
  ];
  await fuzz(
    'The search language',
    mutated(samples, tokens),
    async (bytes) => {
      const text = bytes.toString().slice(0, 4100);
      try {
        orHang(() => parseQuery(text, archive.limits));
      } catch (error) {
        expect(error).toMatchObject({ code: 'INVALID_QUERY', position: expect.any(Number) });
        return;
      }
      // What the parser lets through, the engine must take.
      expect([0, 1]).toContain((await archive.search(text, { snippets: false })).total);
    },
    100,
  );
});

it('reads what it can of any winmail.dat', FUZZING, async () => {
  expect(readTnef(TNEF, 9)).toMatchObject({ subject: 'Subject', files: [{ name: 'a.txt' }], isDamaged: false });
  const tokens = [
    '\xff\xff\xff\xff',
    '\xff\xff\xff\x7f',
    '\0\0\0\0',
    '\x01\0\0\0',
    'LZFu',
    '\x02\x02\x90\0\0\0\0\0\0\0\0',
    '\x1f\x10',
    '{',
    '}',
    '\\u',
    "\\'",
    '\\bin',
    '-99999',
  ];
  await fuzz('TNEF', fc.tuple(mutated([TNEF], tokens), mutated([rtf], tokens)), ([bytes, text]) => {
    const body = Buffer.concat([u32(text.length + 12, text.length, 0x414c454d, 0), text]);
    const withRtf = Buffer.concat([TNEF, attribute(1, 0x9003, properties(variable(0x10090102, body)))]);
    for (const each of [bytes, withRtf]) {
      const { files } = orHang(() => readTnef(each, 100));
      expect(files.length).toBeLessThanOrEqual(101);
      expect(files.reduce((sum, file) => sum + file.bytes.length, 0)).toBeLessThanOrEqual(each.length);
    }
  });
});
