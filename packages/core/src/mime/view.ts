import iconv from 'iconv-lite';
import { wideEncoding } from './charset.js';
import { startsWithField } from './headers.js';

/** A message as the parser reads it, however it was saved. The original is never changed. */
export interface View {
  bytes: Buffer;
  /** Where the headers begin: after a byte-order mark, blank lines and an mbox `From ` line. */
  start: number;
  /** The message was saved as UTF-16 or UTF-32: `bytes` is UTF-8, whatever the labels say, and offsets are not the original's. */
  isRecoded: boolean;
  /** The `From ` line, if there is one. */
  separator: string | undefined;
}

export function viewOf(original: Buffer): View {
  const order = wideEncoding(original);
  const decoded = order ? Buffer.from(iconv.decode(original, order)) : original;
  const first = skipSpace(decoded, skipMark(decoded, 0));
  const sample = decoded.toString('latin1', first, first + 2048);
  const bytes = hasBareCrLines(sample) ? withLineFeeds(decoded) : decoded;
  // `From :` is a header in the obsolete syntax.
  const separator = /^>?From (?! *:)[^\r\n]*/.exec(sample)?.[0];
  const start = skipMark(bytes, skipSpace(bytes, first + (separator?.length ?? 0)));
  return {
    bytes,
    start: startsWithField(bytes, start, bytes.length) ? start : 0,
    isRecoded: order !== undefined,
    separator,
  };
}

function skipMark(bytes: Buffer, at: number): number {
  return bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf ? at + 3 : at;
}

function skipSpace(bytes: Buffer, from: number): number {
  let at = from;
  while (bytes[at] === 0x0a || bytes[at] === 0x0d || bytes[at] === 0x20 || bytes[at] === 0x09) at++;
  return at;
}

/** Classic Mac OS ends lines with CR alone. */
function hasBareCrLines(sample: string): boolean {
  return /^[^\r\n]*\r+(?![\r\n])/.test(sample) && sample.split('\r').length > sample.split('\n').length;
}

/** Offsets stay the same. */
function withLineFeeds(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  for (let at = copy.indexOf(0x0d); at >= 0; at = copy.indexOf(0x0d, at + 1)) {
    if (copy[at + 1] !== 0x0a) copy[at] = 0x0a;
  }
  return copy;
}
