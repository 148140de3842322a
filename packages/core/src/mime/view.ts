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
  const bytes = withLineFeeds(order ? Buffer.from(iconv.decode(original, order)) : original);
  const lead = /^(?:\xef\xbb\xbf)?(?:[ \t\r]*\n)*(?:>?(From [^\n]*)\n(?:[ \t\r]*\n)*)?/.exec(
    bytes.toString('latin1', 0, 2048),
  );
  const start = lead?.[0].length ?? 0;
  const isObsoleteFrom = /^From +:/.test(lead?.[1] ?? '');
  const isRecoded = order !== undefined;
  if (isObsoleteFrom) return { bytes, start: bytes.indexOf('From '), isRecoded, separator: undefined };
  return { bytes, start: startsWithField(bytes, start, bytes.length) ? start : 0, isRecoded, separator: lead?.[1] };
}

/** Classic Mac OS ends lines with CR alone. Offsets stay the same. */
function withLineFeeds(bytes: Buffer): Buffer {
  if (!/^[^\r\n]*\r+[^\r\n]+\r/.test(bytes.toString('latin1', 0, 2048).trimStart())) return bytes;
  const copy = Buffer.from(bytes);
  for (let at = copy.indexOf(0x0d); at >= 0; at = copy.indexOf(0x0d, at + 1)) {
    if (copy[at + 1] !== 0x0a) copy[at] = 0x0a;
  }
  return copy;
}
