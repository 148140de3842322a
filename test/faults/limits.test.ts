import { execFile } from 'node:child_process';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { zipOf } from '../../packages/connector-files/src/testing/fixtures.ts';
import { folder } from '../support/archive.ts';
import { mail } from '../support/mail.js';
import { sized } from '../support/size.ts';

const CAP = { ms: 60_000, bytes: 600e6 };
const PAST_MESSAGE_LIMIT = 257 * 2 ** 20;

const multipart = (body) => mail('a', body, { 'Content-Type': 'multipart/mixed; boundary=b0' });
const level = (_, n) => `--b${n}\r\nContent-Type: multipart/mixed; boundary=b${n + 1}\r\n\r\n`;
const nestedZip = async (depth) => zipOf(depth > 1 ? { 'a.zip': await nestedZip(depth - 1) } : { 'a.eml': mail('a') });

/** Each lies beside an ordinary message, which must still be archived. */
const FILES = {
  message: async () => ({ 'huge.eml': mail('a') }),
  nesting: async () => ({ 'a.eml': multipart(Array.from({ length: 5000 }, level).join('')) }),
  parts: async () => ({ 'a.eml': multipart('--b0\r\n\r\na\r\n'.repeat(1e6)) }),
  text: async () => ({ 'a.eml': mail('a', 'some words\r\n'.repeat(3e6)) }),
  'zip nesting': async () => ({ 'a.zip': await nestedZip(4) }),
  'zip entry': async () => ({ 'a.zip': await zipOf({ 'a.eml': Buffer.concat([mail('a')], PAST_MESSAGE_LIMIT) }) }),
};

const LIMITS = [
  ['message', /^whole; .*larger than.* 268435456/],
  ['nesting', /nested over 100 deep; whole/],
  ['zip nesting', /^whole; .*3/],
  ['JSON', /^413 .*1048576 bytes/],
  ['upload', /^413 .*at most 5368\d{7} bytes/],
  ['parts', /over 10000 MIME parts; whole/],
  ['text', /The text is cut; whole/],
  ['zip entry', /^whole; .*larger than.* 268435456/],
  ['stream', /^TOO_LARGE .*268435456/],
  ['query', /^422 .*4096/],
  ['brackets', /^422 .*32/],
  ['page', /^422 .*1000/],
];

it.each(LIMITS.slice(0, sized(5, Infinity)))(
  'refuses what passes the limit on the %s, within the caps',
  async (name, expected) => {
    const contents = Object.entries({ 'good.eml': mail('good'), ...(await FILES[name]?.()) });
    const dir = folder(Object.fromEntries(contents.map(([file, bytes]) => [`mail/${file}`, bytes])));
    if (name === 'message') truncateSync(join(dir, 'mail/huge.eml'), 8 * 2 ** 30);
    const args = ['--max-old-space-size=256', join(import.meta.dirname, 'limited.js'), name, dir];
    const { outcome, peakBytes } = JSON.parse(
      (await promisify(execFile)(process.execPath, args, { timeout: CAP.ms })).stdout,
    );
    expect(outcome).toMatch(expected);
    expect(peakBytes).toBeLessThan(CAP.bytes);
  },
);
