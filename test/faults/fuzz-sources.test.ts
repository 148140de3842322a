import { once } from 'node:events';
import { createServer } from 'node:net';
import fc from 'fast-check';
import { expect, it, onTestFinished } from 'vitest';
import { mboxStyleOf } from '../../packages/connector-files/src/mbox/separator.ts';
import { splitMbox } from '../../packages/connector-files/src/mbox/split.ts';
import { Pop3Client } from '../../packages/connector-pop3/src/client.ts';
import { Maildrop } from '../../packages/connector-pop3/src/maildrop.ts';
import { readReport } from '../../packages/connector-smtp/src/report.ts';
import { mail } from '../support/mail.js';
import { FUZZING, fuzz, latin1, mutated } from './mutations.ts';

const FROM = 'From a@b Mon Mar  5 09:10:11 2007\n';

it('splits any mbox into pieces that join to it, however its bytes arrive', FUZZING, async () => {
  const text = `${FROM}Subject: a\n\n>From here\n\n${FROM}Content-Length: 44\nSubject: b\n\nbody\n\n${FROM}end\n\n${FROM}To: c\n\nc\n`;
  const samples = [
    latin1(text),
    latin1(text.replaceAll('\n', '\r\n')),
    latin1(text.replaceAll('\n', '\r')),
    Buffer.from(`\ufeff${text}`, 'utf16le'),
  ];
  const tokens = [
    '\n',
    '\r',
    '\r\n',
    '>',
    'From ',
    `\n${FROM}`,
    `\n\n${FROM}To: x\n`,
    'Content-Length: 7\n',
    '9',
    ' ',
    '\0',
  ];
  const dialect = fc.constantFrom('auto', 'mboxo', 'mboxrd', 'mboxcl', 'mboxcl2');
  await fuzz(
    'mbox',
    fc.tuple(mutated(samples, tokens), fc.integer({ min: 1, max: 9000 }), dialect),
    async ([bytes, size, dialect]) => {
      const style = mboxStyleOf(bytes.subarray(0, 65_536));
      if (!style) return;
      const split = async (step) => {
        async function* chunks() {
          for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
        }
        const options = { style, dialect, startAt: 0, maxMessageBytes: 2 ** 20, firstCutMustBeClear: false, pace() {} };
        const [stored, originals] = [[], []];
        for await (const message of splitMbox(chunks(), options)) {
          stored.push(Buffer.concat(message.stored));
          originals.push(Buffer.concat(message.original).toString('latin1'));
        }
        expect(Buffer.concat(stored).equals(bytes)).toBe(true);
        return originals;
      };
      expect(await split(Math.max(size, bytes.length >> 7))).toEqual(await split(bytes.length));
    },
  );
});

it('takes any reply of a POP3 server as a message, a problem or an error of its own', FUZZING, async () => {
  let replies;
  const server = createServer((socket) =>
    socket
      .on('error', () => {})
      .resume()
      .end(replies),
  ).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  const login = { host: '127.0.0.1', port: server.address().port, secure: false, user: 'u', pass: 'p', place: 'It' };
  const fetchAll = async () => {
    const { signal } = new AbortController();
    const maildrop = new Maildrop(async () => {
      const client = new Pop3Client(signal, 10_000);
      await client.open(login, true).catch((error) => {
        client.destroy();
        throw error;
      });
      return client;
    }, signal);
    try {
      const found = [];
      for (const key of [...(await maildrop.open()).listing.messages.keys()].slice(0, 3))
        found.push(await maildrop.fetch(key, 100_000));
      return found;
    } finally {
      await maildrop.close();
    }
  };
  const sample = latin1(
    [
      '+OK',
      '-ERR',
      '+OK',
      '+OK',
      '+OK 2 9',
      '+OK',
      '1 4',
      '2 9',
      '.',
      '+OK',
      '1 a',
      '2 b',
      '.',
      '+OK',
      '..x',
      '.',
      '-ERR',
      '+OK',
      'y',
      '.',
      '+OK',
      '+OK',
      '',
    ].join('\r\n'),
  );
  replies = sample;
  expect((await fetchAll()).map(String)).toEqual(['.x\r\n', 'y\r\n']);
  // Telling so many equal ids apart must not take a step for each pair of them.
  replies = latin1(sample.toString().replace('2 b\r\n', '2 a\r\n'.repeat(200_000)));
  expect((await fetchAll()).slice(0, 2).map(String)).toEqual(['.x\r\n', 'y\r\n']);
  await fuzz(
    'POP3',
    mutated([sample], ['\r\n', '\n', '.', '\r\n.\r\n', '+OK\r\n', '-ERR\r\n', '1 a\r\n', '9', ' ', '\0']),
    async (bytes) => {
      replies = bytes;
      const found = await fetchAll().catch((error) => {
        expect(['TypeError', 'RangeError'], error.stack).not.toContain(error.name);
        return [];
      });
      for (const raw of found.filter(Buffer.isBuffer)) expect(raw.length).toBeLessThanOrEqual(100_000);
    },
    100,
  );
});

it('unwraps any journal report to bytes that it holds, or leaves it whole', FUZZING, async () => {
  const envelope =
    'Sender: ann@corp.test\r\nSubject: a\r\nTo: bo@corp.test, Expanded: team@corp.test\r\nBcc: cy@corp.test';
  const report = (head, body) =>
    mail(
      'report',
      `--b\r\nContent-Type: text/plain\r\n\r\n${envelope}\r\n--b\r\nContent-Type: message/rfc822\r\n${head}\r\n${body}\r\n--b--`,
      {
        'X-MS-Journal-Report': '',
        'Content-Type': 'multipart/mixed; boundary="b"',
      },
    );
  const samples = [
    report('', mail('a')),
    report('Content-Transfer-Encoding: base64\r\n', mail('a').toString('base64')),
  ];
  for (const sample of samples) expect((await readReport(sample)).original).toEqual(mail('a'));
  const tokens = [
    '\r\n',
    '\n',
    '\r\n--b\r\n',
    '--b--',
    ' ',
    ':',
    '@',
    ', Expanded: ',
    '=?utf-8?q?',
    '=',
    '; charset=utf-16',
    '\r\nRecipient: x@y',
    '\r\nContent-Transfer-Encoding: quoted-printable',
  ];
  await fuzz('Journal reports', mutated(samples, tokens), async (bytes) => {
    const { original, recipients = [], tags = [] } = (await readReport(bytes)) ?? {};
    if (original && !/encoding/i.test(bytes.toString('latin1'))) expect(bytes.includes(original)).toBe(true);
    expect(recipients.filter((address) => !/^[^\s@]+@[^\s@]+$/.test(address))).toEqual([]);
    expect(tags.length).toBeLessThanOrEqual(100);
  });
});
