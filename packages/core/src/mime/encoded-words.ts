import { decodeText } from './charset.js';
import { decodeBase64 } from './transfer.js';

/** RFC 2047 section 2, with the language suffix of RFC 2231 section 5. Spaces inside a word are tolerated. */
export const ENCODED_WORD = /=\?([^?*\s]{1,80})(?:\*[^?\s]{0,40})?\?([bq])\?([^?]*)\?=/gi;

/**
 * Neighbouring words in one charset are joined as bytes before they are decoded, because senders cut characters in
 * two. libmime's decoder is not used, since it believes a wrong label.
 */
export function decodeWords(text: string): string {
  if (!text.includes('=?')) return text;
  let result = '';
  let position = 0;
  let charset = '';
  let run: Buffer[] = [];
  const flush = (): void => {
    if (run.length > 0) result += decodeText(Buffer.concat(run), charset);
    run = [];
  };
  for (const { 0: word, 1: label = '', 2: encoding = '', 3: payload = '', index } of text.matchAll(ENCODED_WORD)) {
    const between = text.slice(position, index);
    const isNeighbour = run.length > 0 && between.trim() === '';
    if (!isNeighbour || label.toLowerCase() !== charset) flush();
    if (!isNeighbour) result += between;
    charset = label.toLowerCase();
    run.push(encoding.toLowerCase() === 'b' ? decodeBase64(payload) : decodeQ(payload));
    position = index + word.length;
  }
  flush();
  return result + text.slice(position);
}

function decodeQ(payload: string): Buffer {
  const bytes = Buffer.from(payload.replaceAll('_', ' ')).toString('latin1');
  return Buffer.from(
    bytes.replace(/=([0-9a-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );
}
