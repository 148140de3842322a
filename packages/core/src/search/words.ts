import { sha256 } from '../hash.js';

// Changing what this file makes of a text changes the index: raise TERMS_VERSION in index-health.ts with it.

const MAX_TERM_LENGTH = 56;

/** Scripts written without spaces. Each character is a term, and a word is a phrase of them. */
const UNSPACED =
  '\\p{sc=Han}\\p{sc=Hira}\\p{sc=Kana}\\u30fc\\p{sc=Hang}\\p{sc=Bopo}\\p{sc=Thai}\\p{sc=Laoo}\\p{sc=Khmr}\\p{sc=Mymr}';
const LETTER = '[\\p{L}\\p{N}\\p{M}]';
/** Soft hyphens, joiners, direction marks and variation selectors: unseen, and no break in a word. */
const UNSEEN = '\\u00ad\\u200c-\\u200f\\u202a-\\u202e\\u2060\\u2066-\\u2069\\ufeff\\p{Variation_Selector}';
/** A longer run counts as several words, which bounds the stack of this pattern and the time of normalising. */
const WORD = new RegExp(
  `[${LETTER}&&[${UNSPACED}]][\\u3099\\u309a\\uff9e\\uff9f\\u1160-\\u11ff]{0,2}|[[${LETTER}${UNSEEN}]--[${UNSPACED}]]{1,500}`,
  'gv',
);
/** Marks that decorate a letter. Those that spell, such as Indic vowels and Japanese voicing, stay. */
const ACCENTS = new RegExp(
  `[\\p{Script_Extensions=Inherited}\\u0300-\\u036f\\u1dc0-\\u1dff\\u0591-\\u05bd\\u05bf\\u05c1\\u05c2\\u05c7\\u0640\\u064b-\\u065f\\u0670${UNSEEN}]`,
  'gv',
);
const PLAIN: Record<string, string> = { ß: 'ss', ø: 'o', ł: 'l', đ: 'd', ħ: 'h', ı: 'i', æ: 'ae', œ: 'oe', ς: 'σ' };

export interface Word {
  term: string;
  start: number;
  end: number;
}

/** Removes case and accents. */
export function fold(text: string): string {
  if (isAscii(text)) return text.toLowerCase();
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(ACCENTS, '')
    .replace(/[ßøłđħıæœς]/g, (letter) => PLAIN[letter] ?? letter)
    .normalize('NFC');
}

/** The terms of a text, and where each stands. */
export function* words(text: string): Generator<Word> {
  for (const { 0: word, index } of text.matchAll(WORD)) {
    const end = index + word.length;
    if (isAscii(word)) {
      yield { term: shorten(word.toLowerCase()), start: index, end };
    } else {
      // Folding can make several words of one, as of ½.
      for (const term of fold(word).match(WORD) ?? []) yield { term: shorten(term), start: index, end };
    }
  }
}

/** The terms of `words`, joined by spaces. Most mail is mostly ASCII, which takes a quicker way. */
export function termsOf(text: string): string {
  const bytes = Buffer.from(text);
  let out = Buffer.allocUnsafe(bytes.length + 1);
  let length = 0;
  for (let at = 0; at < bytes.length; ) {
    const start = at;
    const mark = length;
    let seen = 0;
    for (let byte = LOWER[bytes[at] as number]; byte; byte = LOWER[bytes[++at] as number]) {
      out[length++] = byte;
      seen |= byte;
    }
    if (seen > 0x7f || at - start > MAX_TERM_LENGTH) {
      const terms = Array.from(words(bytes.toString('utf8', start, at)), ({ term }) => term).join(' ');
      const needed = mark + Buffer.byteLength(terms) + bytes.length - at + 1;
      if (needed > out.length) out = Buffer.concat([out.subarray(0, mark)], needed * 2);
      length = mark + out.write(terms, mark);
    }
    if (length > mark) out[length++] = 0x20;
    at++;
  }
  return out.toString('utf8', 0, Math.max(0, length - 1));
}

/** By byte: an ASCII letter or digit in lower case, a byte of another character as it is, and 0 for a separator. */
const LOWER = Uint8Array.from({ length: 256 }, (_, byte) => {
  const character = String.fromCharCode(byte);
  if (byte > 0x7f) return byte;
  return /[a-z0-9]/i.test(character) ? character.toLowerCase().charCodeAt(0) : 0;
});

/** Engines limit a term's length. The hash keeps two long words apart. */
export function shorten(term: string): string {
  return term.length <= MAX_TERM_LENGTH ? term : asPrefix(term) + sha256(term).slice(0, 12);
}

/** The part of a term that `shorten` keeps. */
export function asPrefix(term: string): string {
  return term.slice(0, MAX_TERM_LENGTH).replace(/[\ud800-\udbff]$/u, '');
}

function isAscii(text: string): boolean {
  return !/[\u0080-\uffff]/.test(text);
}
