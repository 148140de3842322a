import libmime from 'libmime';
import { decodeWords } from './encoded-words.js';
import { type Head, headerText, MimeLimitError, readHead } from './headers.js';
import { decodeTransfer, isEncoded } from './transfer.js';
import { viewOf } from './view.js';

/**
 * A MIME entity, by its place in `bytes`. mailparser is not used for this step because it gives no offsets, which
 * cutting an original into chunks needs.
 */
export interface Part extends Head {
  bytes: Buffer;
  bodyEnd: number;
  type: string;
  params: Record<string, string>;
  encoding: string;
  disposition: string;
  filename: string | null;
  /** Of a multipart. */
  children: Part[];
  /** Of a multipart: what stands before its first part and after its last. */
  margins: Buffer[];
  /** Of a `message/rfc822`. */
  embedded: Part | undefined;
}

export interface StructureLimits {
  maxMimeDepth: number;
  maxMimeParts: number;
}

const MESSAGE_TYPES = new Set(['message/rfc822', 'message/global', 'message/news']);

export function readStructure(bytes: Buffer, head: Head, limits: StructureLimits): Part {
  let count = 0;
  // Encoded messages inside each other are copied at every level.
  let decodableBytes = 2 * bytes.length + 1024 * 1024;

  function read(source: Buffer, partHead: Head, to: number, depth: number, fallback: string): Part {
    if (depth > limits.maxMimeDepth) throw new MimeLimitError(`MIME parts are nested over ${limits.maxMimeDepth} deep`);
    if (count++ > limits.maxMimeParts) throw new MimeLimitError(`There are over ${limits.maxMimeParts} MIME parts`);
    const part = describe(source, partHead, to, fallback);
    if (part.type.startsWith('multipart/')) {
      const childType = part.type === 'multipart/digest' ? 'message/rfc822' : 'text/plain';
      for (const [childFrom, childTo] of splitBody(part)) {
        part.children.push(read(source, readHead(source, childFrom, childTo), childTo, depth + 1, childType));
      }
      // Without a single delimiter, the text would otherwise be lost.
      if (part.children.length === 0) part.type = 'text/plain';
    } else if (MESSAGE_TYPES.has(part.type) || isMessageFile(part)) {
      const body = decodeTransfer(bodyOf(part), part.encoding);
      const view = viewOf(body);
      const isInPlace = !isEncoded(part.encoding) && view.bytes === body;
      if (!isInPlace) decodableBytes -= view.bytes.length;
      if (decodableBytes < 0) throw new MimeLimitError('Encoded messages are nested too deep for their size');
      const [inner, from, end] = isInPlace
        ? [source, part.bodyStart + view.start, to]
        : [view.bytes, view.start, view.bytes.length];
      part.embedded = read(inner, readHead(inner, from, end), end, depth + 1, 'text/plain');
    }
    return part;
  }
  return read(bytes, head, bytes.length, 0, 'text/plain');
}

export function bodyOf(part: Part): Buffer {
  return part.bytes.subarray(part.bodyStart, part.bodyEnd);
}

/** An entity without its children. */
export function describe(bytes: Buffer, head: Head, bodyEnd: number, fallback: string): Part {
  const content = parseValue(head.first.get('content-type'));
  const disposition = parseValue(head.first.get('content-disposition'));
  const type = /^[\w.+-]{1,100}\/[\w.+-]{1,150}/.exec(content.value)?.[0] ?? fallback;
  const { charset } = content.params;
  return {
    headers: head.headers,
    first: head.first,
    hasEightBit: head.hasEightBit,
    bodyStart: head.bodyStart,
    bytes,
    bodyEnd,
    type,
    params: content.params,
    encoding: /[\w-]+/.exec(head.first.get('content-transfer-encoding') ?? '')?.[0].toLowerCase() ?? '',
    disposition: disposition.value,
    filename:
      textParam(head.first.get('content-disposition'), 'filename', charset) ??
      textParam(head.first.get('content-type'), 'name', charset),
    children: [],
    margins: [],
    embedded: undefined,
  };
}

function isMessageFile(part: Part): boolean {
  return part.type === 'application/octet-stream' && /\.eml$/i.test(part.filename ?? '');
}

function parseValue(raw: string | undefined): { value: string; params: Record<string, string> } {
  if (!raw) return { value: '', params: {} };
  // A missing semicolon would hide the parameter after it.
  // RFC 2045 section 5.1 allows comments and spaces between the tokens; in a file name, brackets are meant.
  const mended = raw
    .replace(/^(?:\([^()]*\)\s*)?([\w.+-]+)\s*\/\s*/, '$1/')
    .replace(/^([\w.+-]+\/[\w.+-]+)[ \t]+(?=[\w*-]+=)/, '$1;')
    .replace(/\b((?:boundary|charset|format|delsp)=[^\s";]{1,200})\s+\([^()]*\)/gi, '$1');
  const { value, params } = libmime.parseHeaderValue(mended);
  return { value: value.toLowerCase(), params };
}

/** 8-bit text is decoded before the value is split, because a double-byte character may end in a backslash. */
function textParam(raw: string | undefined, name: string, charset: string | undefined): string | null {
  if (!raw?.toLowerCase().includes(name)) return null;
  const value = parseValue(headerText(raw, charset)).params[name];
  return value ? decodeWords(value) : null;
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
