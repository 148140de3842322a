import addressparser from 'nodemailer/lib/addressparser';
import { remembering } from '../memo.js';
import { cleanText, normalizeAddress } from '../text.js';
import { decodeWords, ENCODED_WORD } from './encoded-words.js';

export interface Address {
  name: string;
  /** Missing where the header has only a name. */
  email: string | null;
}

/** Splits first and decodes after, so a comma inside a name makes no second person. Groups are flattened. */
export const parseAddresses = remembering(readAddresses);

function readAddresses(text: string): Address[] {
  const addresses: Address[] = [];
  for (const entry of addressparser(mend(hideSpecials(text)), { flatten: true })) {
    const name = cleanText(decodeWords(entry.name)).trim();
    const email = normalizeAddress(decodeWords(entry.address)).replace(/^'(.*@.*)'$/, '$1');
    // Some senders encode the whole of `Name <address>`.
    const inner = email === '' && entry.name.includes('=?') ? /<([^<>\s@]+@[^<>\s]+)>$/.exec(name) : null;
    if (inner?.[1]) addresses.push({ name: name.slice(0, inner.index).trim(), email: normalizeAddress(inner[1]) });
    else if (name || email) addresses.push({ name, email: email || null });
  }
  return addresses;
}

/** A quote or a bracket that is never closed would swallow the addresses after it, and a missing comma one more. */
function mend(text: string): string {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  const quoted = count(/(?<!\\)"/g) % 2 === 0 ? text : text.replaceAll('"', '');
  const closed =
    count(/\(/g) > count(/\)/g) ? quoted.replace(/"[^"]*"|[()]/g, (match) => (match.length > 1 ? match : '')) : quoted;
  return /["<(]/.test(closed) ? closed : closed.replace(/(@[\w.-]{1,255})\s+(?=[^\s@,;]{1,64}@)/g, '$1, ');
}

/** Senders leave punctuation bare in Q-encoded names, against RFC 2047 section 5. */
function hideSpecials(text: string): string {
  return text.replace(ENCODED_WORD, (word, _charset, encoding: string) =>
    encoding.toLowerCase() === 'q' ? word.replace(/[,;:<>()"@\\]/g, (c) => `=${c.charCodeAt(0).toString(16)}`) : word,
  );
}
