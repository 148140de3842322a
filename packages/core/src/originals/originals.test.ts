import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { sha256 } from '../hash.js';
import { parseMessage } from '../mime/parse.js';
import { decodeBlob, encodeBlob } from './blob-format.js';
import { cutOriginal } from './cut.js';
import { DICTIONARY } from './dictionary.js';

const limits = { maxMimeDepth: 100, maxMimeParts: 10_000, maxIndexedTextBytes: 100 };
const chunksOf = (bytes) =>
  cutOriginal(bytes.length, parseMessage(bytes, limits).root).map(({ start, end }) => bytes.subarray(start, end));
const file = 'QUJD'.repeat(5000);

it('cuts any message into chunks that join to it', () => {
  const pieces = fc.constantFrom(
    ...[
      'Content-Type: multipart/mixed; boundary=a',
      'Content-Type: multipart/mixed; boundary=b',
      '--a',
      '--b',
      '--a--',
    ],
    ...['Content-Type: message/rfc822', 'Content-Type: image/png', 'Content-Transfer-Encoding: base64', '', '', file],
  );
  let cut = 0;
  const property = fc.property(
    fc.array(pieces, { maxLength: 30, size: 'max' }),
    fc.constantFrom('\n', '\r\n', '\r'),
    (lines, eol) => {
      const bytes = Buffer.from(['Content-Type: multipart/mixed; boundary=a', '', '--a', ...lines].join(eol));
      const chunks = chunksOf(bytes);
      expect(Buffer.concat(chunks).equals(bytes)).toBe(true);
      if (chunks.length > 3) cut++;
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
  expect(cut).toBeGreaterThan(10);
});

it('gives a file the same chunk wherever it stands', () => {
  const part = `Content-Type: image/png\n\n${file}`;
  const inMultipart = (body) => `Content-Type: multipart/mixed; boundary=a\n\n--a\n${body}\n\n\n--a--\n`;
  for (const message of [`${part}\n`, inMultipart(part), inMultipart(`Content-Type: message/rfc822\n\n${part}`)]) {
    expect(chunksOf(Buffer.from(message)).map(String)).toContain(file);
  }
});

it('makes no chunk larger than 4 MiB', () => {
  expect(cutOriginal(9 << 20, undefined).map(({ start, end }) => (end - start) >> 20)).toEqual([4, 4, 1]);
});

it.each([
  ['text', Buffer.from('Subject: hello\n'.repeat(20)), 1],
  ['random bytes', randomBytes(100), 0],
])('encodes %s, and notices a change to any bit', async (_, chunk, codec) => {
  const blob = Buffer.concat(encodeBlob(chunk, false));
  expect([...blob.subarray(0, 4)]).toEqual([0x4d, 0x4b, 1, codec]);
  expect(await decodeBlob(blob, chunk.length)).toEqual(chunk);
  for (let bit = 0; bit < blob.length * 8; bit++) {
    const changed = Buffer.from(blob);
    changed[bit >> 3] ^= 1 << (bit & 7);
    expect(await decodeBlob(changed, chunk.length).catch(() => null)).not.toEqual(chunk);
  }
});

it('keeps the dictionary that stored blobs were compressed with', () => {
  expect(sha256(DICTIONARY)).toBe('e37cfbac40ec6fae5276f48d4166b0a37f853a15f199e56a90531a2917219354');
});

it.each([
  ['noise', randomBytes(300_000), 0.77],
  ['a file with repeats', Buffer.alloc(300_000, randomBytes(300)), 0.05],
])('compresses the base64 of %s as far as that goes', async (_, bytes, share) => {
  const chunk = Buffer.from(bytes.toString('base64'));
  const blob = Buffer.concat(encodeBlob(chunk, true));
  expect(blob.length).toBeLessThan(chunk.length * share);
  expect((await decodeBlob(blob, chunk.length)).equals(chunk)).toBe(true);
});
