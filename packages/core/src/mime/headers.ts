import { isAscii } from 'node:buffer';
import { decodeText } from './charset.js';

const LF = 0x0a;
const CR = 0x0d;
const MAX_HEAD_BYTES = 4 * 1024 * 1024;
/** RFC 5322 section 2.2, and the space before the colon that section 4.5 allows. */
const FIELD = /^[!-9;-~]{1,200}[ \t]{0,50}:/;

export interface Header {
  name: string;
  /** Unfolded, one character a byte. */
  raw: string;
}

export interface Head {
  headers: Header[];
  /** The first value of each name, in lower case. */
  first: Map<string, string>;
  hasEightBit: boolean;
  bodyStart: number;
}

/** A limit was passed; the message is archived without its content being read. */
export class MimeLimitError extends Error {}

/** Reads the header block at the start of `bytes[start, end)`. Text that is no header begins the body. */
export function readHead(bytes: Buffer, start: number, end: number): Head {
  const headers: Header[] = [];
  const first = new Map<string, string>();
  if (!startsWithField(bytes, start, end))
    return { headers, first, hasEightBit: false, bodyStart: afterBlankLine(bytes, start, end) };

  const block = bytes.toString('latin1', start, blankLineAt(bytes, start, Math.min(end, start + MAX_HEAD_BYTES)));
  let bodyStart = afterBlankLine(bytes, start + block.length, end);
  // A line that is neither a field nor indented is a broken fold if a field follows, and otherwise the body.
  let stray = '';
  let strayStart = 0;
  let offset = start;
  for (const rawLine of block.split('\n')) {
    const line = withoutCr(rawLine);
    const last = headers.at(-1);
    if (FIELD.test(line)) {
      if (last) last.raw += stray;
      stray = '';
      const colon = line.indexOf(':');
      headers.push({ name: line.slice(0, colon).trimEnd(), raw: line.slice(colon + 1) });
    } else if (last && stray === '' && (line[0] === ' ' || line[0] === '\t' || /^[\w*-]+=/.test(line))) {
      last.raw += /^\s/.test(line) ? line : ` ${line}`;
    } else if (line !== '') {
      if (stray === '') strayStart = offset;
      stray += ` ${line}`;
    }
    offset += rawLine.length + 1;
  }
  for (const header of headers) {
    header.raw = trimSpace(header.raw);
    const name = header.name.toLowerCase();
    if (!first.has(name)) first.set(name, header.raw);
  }
  const hasBlankLine = bodyStart > start + block.length;
  if (stray !== '' && !(hasBlankLine && /base64/i.test(first.get('content-transfer-encoding') ?? ''))) {
    bodyStart = strayStart;
  } else if (block.length >= MAX_HEAD_BYTES) {
    throw new MimeLimitError('A header block is larger than 4 MiB');
  }
  return { headers, first, hasEightBit: !isAscii(bytes.subarray(start, bodyStart)), bodyStart };
}

export function allValues({ headers }: Head, name: string): string[] {
  return headers.filter((h) => h.name.length === name.length && h.name.toLowerCase() === name).map((h) => h.raw);
}

/** Decodes raw 8-bit or ISO-2022 text in a header. Encoded words stay, since structure must be split first. */
export function headerText(raw: string, charset?: string): string {
  const isPlain = !/[\x80-\xff]/.test(raw) && !raw.includes('\x1b');
  return isPlain ? raw : decodeText(Buffer.from(raw, 'latin1'), charset);
}

export function startsWithField(bytes: Buffer, start: number, end: number): boolean {
  return FIELD.test(bytes.toString('latin1', start, Math.min(end, start + 256)));
}

function blankLineAt(bytes: Buffer, start: number, end: number): number {
  const view = bytes.subarray(0, end);
  for (let at = view.indexOf(LF, start) + 1; at > 0; at = view.indexOf(LF, at) + 1) {
    if (afterBlankLine(bytes, at, end) > at) return at;
  }
  return end;
}

/** Several CRs are what a second conversion to CRLF leaves. */
function afterBlankLine(bytes: Buffer, start: number, end: number): number {
  let at = start;
  while (at < end && bytes[at] === CR) at++;
  return at < end && bytes[at] === LF ? at + 1 : start;
}

function withoutCr(line: string): string {
  let end = line.length;
  while (line.charCodeAt(end - 1) === CR) end--;
  return line.slice(0, end);
}

/** `trim` would also take 0xA0, which here may be the last byte of a character. */
function trimSpace(raw: string): string {
  let start = 0;
  let end = raw.length;
  while (start < end && (raw[start] === ' ' || raw[start] === '\t')) start++;
  while (end > start && (raw[end - 1] === ' ' || raw[end - 1] === '\t')) end--;
  return raw.slice(start, end);
}
