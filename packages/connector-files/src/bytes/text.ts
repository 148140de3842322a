import { isUtf8 } from 'node:buffer';

/** A view of bytes as text in which every character is `width` bytes, so that offsets carry over. */
export interface Encoding {
  readonly width: 1 | 2;
  decode(bytes: Buffer): string;
}

const EIGHT_BIT: Encoding = { width: 1, decode: (bytes) => bytes.toString('latin1') };
const UTF16_LE: Encoding = { width: 2, decode: (bytes) => bytes.toString('utf16le') };
const UTF16_BE: Encoding = {
  width: 2,
  decode: (bytes) => UTF16_LE.decode(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16()),
};

/** Mail begins with ASCII, so without a byte-order mark the zero bytes give UTF-16 away. */
function encodingOf([a, b, c, d]: Buffer): Encoding {
  if ((a === 0xff && b === 0xfe) || (a && b === 0 && c && d === 0)) return UTF16_LE;
  if ((a === 0xfe && b === 0xff) || (a === 0 && b && c === 0 && d)) return UTF16_BE;
  return EIGHT_BIT;
}

export function withoutMark(text: string): string {
  return text.replace(/^(?:\ufeff|\xef\xbb\xbf)/, '');
}

interface Opening {
  encoding: Encoding;
  /** How many characters of byte-order mark and blank lines come before `text`. */
  skipped: number;
  text: string;
}

/** The beginning of a file, from its first line that is not blank. */
export function openingOf(head: Buffer): Opening {
  const encoding = encodingOf(head);
  const all = encoding.decode(head);
  const text = withoutMark(all).replace(/^[ \t\r\n]*[\r\n]/, '');
  return { encoding, skipped: all.length - text.length, text };
}

/** Undeclared bytes as UTF-8 where they are that, else as Latin-1, which loses nothing. */
export function readable(bytes: Buffer): string {
  return bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');
}
