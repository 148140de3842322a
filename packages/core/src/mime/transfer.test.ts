import { createHash } from 'node:crypto';
import { expect, it } from 'vitest';
import { decodeTransfer, digestOf } from './transfer.js';

const encoded = (bytes, width) =>
  createHash('shake128', { outputLength: bytes })
    .digest('base64')
    .replace(new RegExp(`.{${width}}`, 'g'), '$&\r\n');

it.each([
  ['lines of 76', encoded(2e6, 76)],
  ['lines of 75, and one pad', encoded(2e6 + 1, 75)],
  ['no padding', encoded(2e6 + 2, 76).replaceAll('=', '')],
  ['pieces, each with its padding', encoded(1e6, 76) + encoded(1e6, 76)],
  ['a footer', `${encoded(2e6, 76)}\r\n\r\nSent through a list.\r\n`],
])('gives a large file in base64 with %s the hash of what it decodes to', (_, text) => {
  const bytes = decodeTransfer(Buffer.from(text), 'base64');
  expect(bytes.length).toBeGreaterThanOrEqual(2e6);
  expect(digestOf(Buffer.from(text), 'base64')).toEqual({
    sha256: createHash('sha256').update(bytes).digest('hex'),
    sizeBytes: bytes.length,
  });
});
