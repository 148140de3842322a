import { setImmediate } from 'node:timers/promises';
import { type Entity, headerOf } from './mime.js';

/** Between slices the host's event loop runs. */
const SLICE_BYTES = 256 * 1024;

/** Gives nothing for an unknown encoding, or where decoding would lose something. */
export async function decodeBody(entity: Entity): Promise<Buffer | undefined> {
  const encoding = headerOf(entity, 'content-transfer-encoding').toLowerCase();
  if (['', '7bit', '8bit', 'binary'].includes(encoding)) return entity.body;
  if (encoding === 'base64') return decodeBase64(entity.body);
  return encoding === 'quoted-printable' ? decodeQuotedPrintable(entity.body) : undefined;
}

async function decodeBase64(body: Buffer): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  let carried = '';
  for (let at = 0; at < body.length; at += SLICE_BYTES) {
    const text = carried + body.toString('latin1', at, at + SLICE_BYTES).replace(/[ \t\r\n]/g, '');
    const whole = text.slice(0, text.length - (text.length % 4));
    const piece = Buffer.from(whole, 'base64');
    // Node skips what is not base64, and stops at padding.
    if (piece.toString('base64') !== whole) return undefined;
    pieces.push(piece);
    carried = text.slice(whole.length);
    await setImmediate();
  }
  return carried === '' ? Buffer.concat(pieces) : undefined;
}

async function decodeQuotedPrintable(body: Buffer): Promise<Buffer | undefined> {
  const pieces: Buffer[] = [];
  for (let at = 0; at < body.length; ) {
    let slice = body.subarray(at, at + SLICE_BYTES);
    if (at + slice.length < body.length) slice = slice.subarray(0, slice.lastIndexOf(0x0a) + 1);
    if (slice.length === 0) return undefined;
    pieces.push(unquote(slice.toString('latin1')));
    at += slice.length;
    await setImmediate();
  }
  return Buffer.concat(pieces);
}

function unquote(text: string): Buffer {
  const bytes = text.replace(/=(?:([\da-f]{2})|[ \t]*\r?\n)/gi, (_match, hex: string | undefined) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : '',
  );
  return Buffer.from(bytes, 'latin1');
}

/** Gives nothing for an unknown charset, or bytes that are not in it. */
export function decodeText(bytes: Buffer, charset = 'utf-8'): string | undefined {
  try {
    return new TextDecoder(charset, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** RFC 2047. A word that cannot be read stays as it is. */
export function decodeWords(value: string): string {
  return value
    .replace(/\?=\s+=\?/g, '?==?')
    .replace(/=\?([^?\s]+)\?([bq])\?([^?\s]*)\?=/gi, (word, charset: string, kind: string, text: string) => {
      const bytes = kind.toLowerCase() === 'b' ? Buffer.from(text, 'base64') : unquote(text.replaceAll('_', ' '));
      return decodeText(bytes, charset) ?? word;
    });
}
