import iconv from 'iconv-lite';
import { utf16Order } from './charset.js';
import { startsWithField } from './headers.js';

/** A message as the parser reads it, however it was saved. The original is never changed. */
export interface View {
  bytes: Buffer;
  /** Where the headers begin: after a byte-order mark, blank lines and an mbox `From ` line. */
  start: number;
  /** The message was saved as UTF-16: `bytes` is UTF-8, whatever the labels say, and offsets are not the original's. */
  isRecoded: boolean;
  /** The `From ` line, if there is one. */
  separator: string | undefined;
}

export function viewOf(original: Buffer): View {
  const order = utf16Order(original);
  const decoded = order ? Buffer.from(iconv.decode(original, order)) : original;
  const first = skipSpace(decoded, decoded.toString('latin1', 0, 3) === '\xef\xbb\xbf' ? 3 : 0);
  const sample = decoded.toString('latin1', first, first + 2048);
  const bytes = hasBareCrLines(sample) ? withLineFeeds(decoded) : decoded;
  // `From :` is a header in the obsolete syntax.
  const separator = /^>?From (?! *:)[^\r\n]*/.exec(sample)?.[0];
  const start = skipSpace(bytes, first + (separator?.length ?? 0));
  return {
    bytes,
    start: startsWithField(bytes, start, bytes.length) ? start : 0,
    isRecoded: order !== undefined,
    separator,
  };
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
