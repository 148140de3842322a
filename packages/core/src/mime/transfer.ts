import libqp from 'libqp';
import { slices } from './slices.js';

/** Undoes a Content-Transfer-Encoding (RFC 2045 section 6). An unknown one leaves the bytes as they are. */
export function decodeTransfer(body: Buffer, encoding: string): Buffer {
  return DECODERS.get(encoding)?.(body) ?? body;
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
