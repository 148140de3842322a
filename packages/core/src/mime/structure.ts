import { type Head, MimeLimitError, readHead } from './headers.js';
import { bodyOf, contentOf, describe, type Part } from './part.js';
import { isEncoded } from './transfer.js';
import { foldEcho, group, unwrap } from './unwrap.js';
import { viewOf } from './view.js';

export interface StructureLimits {
  maxMimeDepth: number;
  maxMimeParts: number;
}

const MESSAGE_TYPES = new Set(['message/rfc822', 'message/global', 'message/news']);

export function readStructure(bytes: Buffer, head: Head, limits: StructureLimits): Part {
  let count = 0;
  // Encoded messages inside each other are copied at every level.
  let decodableBytes = 3 * bytes.length + 1024 * 1024;

  const read = (source: Buffer, partHead: Head, to: number, depth: number, fallback: string): Part =>
    open(describe(source, partHead, to, fallback), depth);
  const spend = (length: number): void => {
    decodableBytes -= length;
    if (decodableBytes < 0) throw new MimeLimitError('Encoded messages are nested too deep for their size');
  };

  function open(part: Part, depth: number, isInTnef = false): Part {
    if (depth > limits.maxMimeDepth) throw new MimeLimitError(`MIME parts are nested over ${limits.maxMimeDepth} deep`);
    if (count++ > limits.maxMimeParts) throw new MimeLimitError(`There are over ${limits.maxMimeParts} MIME parts`);
    const { bytes: source, bodyEnd: to } = part;
    if (part.children.length > 0) return part;
    if (part.type.startsWith('multipart/')) {
      const childType = part.type === 'multipart/digest' ? 'message/rfc822' : 'text/plain';
      for (const [childFrom, childTo] of splitBody(part)) {
        part.children.push(read(source, readHead(source, childFrom, childTo), childTo, depth + 1, childType));
      }
      // Without a single delimiter, the text would otherwise be lost.
      if (part.children.length === 0) part.type = 'text/plain';
      if (part.type === 'multipart/encrypted') for (const child of part.children) child.isEncrypted = true;
      foldEcho(part);
    } else if (MESSAGE_TYPES.has(part.type) || isMessageFile(part)) {
      const body = contentOf(part);
      const view = viewOf(body);
      const isInPlace = !isEncoded(part.encoding) && view.bytes === body;
      if (!isInPlace) spend(view.bytes.length);
      const [inner, from, end] = isInPlace
        ? [source, part.bodyStart + view.start, to]
        : [view.bytes, view.start, view.bytes.length];
      part.embedded = read(inner, readHead(inner, from, end), end, depth + 1, 'text/plain');
    } else {
      const before = count;
      try {
        openWrapper(part, depth, isInTnef);
      } catch (error) {
        // It stays a file, and the rest of the message is read.
        if (!(error instanceof MimeLimitError) || isInTnef) throw error;
        count = before;
      }
    }
    return part;
  }

  function openWrapper(part: Part, depth: number, isInTnef: boolean): void {
    const found = unwrap(part, limits.maxMimeParts);
    part.isEncrypted = found === 'encrypted';
    if (typeof found !== 'object') return;
    const isTnef = found.subject !== undefined;
    // A winmail.dat is read in place, once it is decoded.
    if (!isTnef || isEncoded(part.encoding)) spend(part.bodyEnd - part.bodyStart);
    const parts = found.parts.map((inner) => open(inner, depth + 1, isTnef));
    if (isTnef && isInTnef) {
      // One inside another is an attached message.
      part.embedded = group('mixed', parts);
      part.embedded.first.set('subject', Buffer.from(found.subject ?? '').toString('latin1'));
    } else {
      Object.assign(part, { children: found.isKept ? [...parts, { ...part }] : parts, isWrapper: true });
    }
  }
  return read(bytes, head, bytes.length, 0, 'text/plain');
}

function isMessageFile(part: Part): boolean {
  return part.type === 'application/octet-stream' && /\.eml$/i.test(part.filename ?? '');
}

/** The declared boundary; or if no line has that, the one that the body plainly uses. */
function boundaryOf(part: Part): string | undefined {
  const { boundary } = part.params;
  const body = bodyOf(part);
  if (boundary !== undefined && body.includes(`--${boundary}`, 0, 'latin1')) return boundary;
  return /^--(\S[^\r\n]{0,200}?)[ \t\r]*\ncontent-[\w-]+:/im.exec(body.toString('latin1', 0, 16_384))?.[1];
}

/** RFC 2046 section 5.1.1. The line break before a delimiter belongs to it; the last delimiter may be missing. Sets `margins`. */
function* splitBody(part: Part): Generator<[number, number]> {
  const boundary = boundaryOf(part);
  if (boundary === undefined) return;
  const bytes = part.bytes.subarray(0, part.bodyEnd);
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  let open = -1;
  for (let at = bytes.indexOf(delimiter, part.bodyStart); at >= 0; ) {
    const lineEnd = bytes.indexOf(0x0a, at) + 1 || bytes.length;
    const atLineStart = at === part.bodyStart || bytes[at - 1] === 0x0a;
    const restStart = at + delimiter.length;
    const rest =
      atLineStart && /^(--)?[ \t\r\n]*$/.exec(bytes.toString('latin1', restStart, Math.min(lineEnd, restStart + 1000)));
    if (rest) {
      // A second conversion to CRLF leaves two CRs, on the delimiter's own line as well.
      const lineBreak = bytes[at - 2] !== 0x0d ? 1 : rest[0].endsWith('\r\r\n') && bytes[at - 3] === 0x0d ? 3 : 2;
      if (open >= 0) yield [open, Math.max(open, at - lineBreak)];
      else part.margins.push(bytes.subarray(part.bodyStart, at));
      if (rest[1]) return void part.margins.push(bytes.subarray(lineEnd));
      open = lineEnd;
    }
    at = bytes.indexOf(delimiter, lineEnd);
  }
  if (open >= 0) yield [open, bytes.length];
}
