import { createHash } from 'node:crypto';
import libqp from 'libqp';
import { sha256 } from '../hash.js';
import { slices } from './slices.js';

const WHOLE_BYTES = 2 * 1024 * 1024;
const STEP_BYTES = 64 * 1024;

/** Undoes a Content-Transfer-Encoding (RFC 2045 section 6). An unknown one leaves the bytes as they are. */
export function decodeTransfer(body: Buffer, encoding: string): Buffer {
  return DECODERS.get(encoding)?.(body) ?? body;
}

/** The hash and size of what `decodeTransfer` gives. A large file in regular base64 is never held whole. */
export function digestOf(body: Buffer, encoding: string): { sha256: string; sizeBytes: number } {
  const digest = encoding === 'base64' && body.length > WHOLE_BYTES ? digestInSlices(body) : undefined;
  if (digest) return digest;
  const bytes = decodeTransfer(body, encoding);
  return { sha256: sha256(bytes), sizeBytes: bytes.length };
}

function digestInSlices(body: Buffer): ReturnType<typeof digestOf> | undefined {
  const hash = createHash('sha256');
  let sizeBytes = 0;
  const add = (text: string): void => {
    const bytes = Buffer.from(text, 'base64');
    hash.update(bytes);
    sizeBytes += bytes.length;
  };
  const end = body.length - (/[=\r\n]*$/.exec(body.toString('latin1', body.length - 100))?.[0].length ?? 0);
  let rest = '';
  for (let at = 0; at < end; at += STEP_BYTES) {
    const text = rest + body.toString('latin1', at, Math.min(end, at + STEP_BYTES)).replace(/[\r\n]+/g, '');
    if (/[^A-Za-z0-9+/]/.test(text)) return undefined;
    const whole = text.length - (text.length % 4);
    add(text.slice(0, whole));
    rest = text.slice(whole);
  }
  add(rest);
  return { sha256: hash.digest('hex'), sizeBytes };
}

export function isEncoded(encoding: string): boolean {
  return DECODERS.has(encoding);
}

const DECODERS = new Map<string, (body: Buffer) => Buffer>([
  [
    'base64',
    (body) => {
      const text = body.toString('latin1');
      return decodeBase64(text.slice(0, footerAt(text)));
    },
  ],
  ['quoted-printable', (body) => Buffer.concat(Array.from(slices(body), (slice) => libqp.decode(slice)))],
  ['x-uuencode', decodeUu],
  ['uuencode', decodeUu],
  ['x-uue', decodeUu],
]);

/** Some senders encode piece by piece, and Node.js stops at the first padding. */
export function decodeBase64(text: string): Buffer {
  const padding = text.indexOf('=');
  if (padding < 0 || (text.length - padding < 8 && /^[=\s]*$/.test(text.slice(padding))))
    return Buffer.from(text, 'base64');
  const bytes = Buffer.allocUnsafe(Math.ceil((text.length * 3) / 4));
  let length = 0;
  for (const [piece] of text.matchAll(/[^=]+/g)) length += bytes.write(piece, length, 'base64');
  return bytes.subarray(0, length);
}

/** Where plain text begins in a body labelled base64: a footer after a blank line or the padding. Else its length. */
export function footerAt(text: string): number {
  // Nearly every body passes this, which is far quicker.
  if (!/[^A-Za-z0-9+/=\r\n]/.test(text)) return text.length;
  const stray = /[^A-Za-z0-9+/= \t\r\n]|[^ \t\r\n][ \t]{1,9}[^ \t\r\n]/.exec(text)?.index;
  if (stray === undefined) return text.length;
  const lineStart = text.lastIndexOf('\n', stray) + 1;
  const before = text.slice(Math.max(0, lineStart - 8), lineStart);
  return lineStart > 8 && /(?:=|\n)\r?\n$/.test(before) ? lineStart : text.length;
}

function decodeUu(body: Buffer): Buffer {
  const begin = body.indexOf('begin ');
  if (begin < 0) return body;
  const bytes = Buffer.alloc(body.length + 64);
  let length = 0;
  for (let at = body.indexOf(0x0a, begin) + 1; at > 0 && body[at] !== 0x65; at = body.indexOf(0x0a, at) + 1) {
    const sixBits = (offset: number): number => (Math.max(body[at + offset] ?? 0, 0x20) - 0x20) & 0x3f;
    for (let i = 0, count = sixBits(0); i < count && length < bytes.length; i++) {
      const first = 1 + Math.floor(i / 3) * 4 + (i % 3);
      bytes[length++] = (sixBits(first) << (2 + 2 * (i % 3))) | (sixBits(first + 1) >> (4 - 2 * (i % 3)));
    }
  }
  return bytes.subarray(0, length);
}
