import libmime from 'libmime';
import { decodeWords } from './encoded-words.js';
import { type Head, headerText } from './headers.js';
import { decodeTransfer } from './transfer.js';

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
  /** Of a multipart or a wrapper. */
  children: Part[];
  /** Of a multipart: what stands before its first part and after its last. */
  margins: Buffer[];
  /** Of a `message/rfc822`. */
  embedded: Part | undefined;
  /** A winmail.dat or signed data. It is not listed itself, and its children may lie in other bytes. */
  isWrapper: boolean;
  isEncrypted: boolean;
}

export function bodyOf(part: Part): Buffer {
  return part.bytes.subarray(part.bodyStart, part.bodyEnd);
}

export function contentOf(part: Part): Buffer {
  return decodeTransfer(bodyOf(part), part.encoding);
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
    isWrapper: false,
    isEncrypted: false,
  };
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
