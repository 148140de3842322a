import { MailkeepError } from './errors.js';

/**
 * The text of a file as editors and shells save it: UTF-8 or UTF-16, with or without a byte-order mark. Any other
 * encoding is `INVALID_INPUT`, since a guess could change a password or a name unnoticed.
 */
export function savedText(bytes: Uint8Array): string {
  const [a, b] = bytes;
  const isLittle = (a === 0xff && b === 0xfe) || (a !== 0 && b === 0);
  const isBig = (a === 0xfe && b === 0xff) || (a === 0 && b !== 0);
  try {
    const text = new TextDecoder(isLittle ? 'utf-16le' : isBig ? 'utf-16be' : 'utf-8', { fatal: true }).decode(bytes);
    // What UTF-32 looks like as UTF-16.
    if (!text.includes('\0')) return text;
  } catch {}
  throw new MailkeepError('INVALID_INPUT', 'It is neither UTF-8 nor UTF-16. Save it as UTF-8.');
}
