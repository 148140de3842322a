import { decodeText } from './charset.js';
import { decodeBase64 } from './transfer.js';

/** RFC 2047 section 2, with the language suffix of RFC 2231 section 5. Spaces and `?` inside a word are tolerated. */
export const ENCODED_WORD = /=\?([^?*\s]{1,80})(?:\*[^?\s]{0,40})?\?([bq])\?([^?]*(?:\?(?!=)[^?]*){0,8})\?=/gi;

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
  /** The last word's base64, if it ended inside a group of four. */
  let open = '';
  const flush = (): void => {
    if (run.length > 0) result += decodeText(Buffer.concat(run), charset);
    run = [];
    open = '';
  };
  for (const { 0: word, 1: label = '', 2: encoding = '', 3: payload = '', index } of text.matchAll(ENCODED_WORD)) {
    const between = text.slice(position, index);
    const isNeighbour = run.length > 0 && between.trim() === '';
    if (!isNeighbour || label.toLowerCase() !== charset) flush();
    if (!isNeighbour) result += between;
    charset = label.toLowerCase();
    if (encoding.toLowerCase() === 'q') {
      run.push(decodeQ(payload));
      open = '';
    } else {
      const continues = open !== '' && (open.length + payload.length) % 4 === 0;
      if (continues) run.pop();
      run.push(decodeBase64(continues ? open + payload : payload));
      open = continues || payload.length % 4 === 0 ? '' : payload;
    }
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
