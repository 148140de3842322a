import type { TextMatch } from '../contracts/search.js';
import { cleanText } from '../text.js';
import { type Word, words } from './words.js';

/** Plain text, never markup. Offsets count UTF-16 code units of `text`. */
export interface Snippet {
  text: string;
  matches: { start: number; end: number }[];
}

const LENGTH = 200;
const LEAD = 50;
/** Bounds the time that one hit can take. */
export const MAX_SCANNED_LENGTH = 1_000_000;

/** A passage around the first match in the first text that has one, or else the start of the first text. */
export function makeSnippet(texts: readonly string[], wanted: readonly TextMatch[]): Snippet {
  for (const text of wanted.length > 0 ? texts : []) {
    const [first] = findMatches(text.slice(0, MAX_SCANNED_LENGTH), wanted);
    if (first) return passage(text, first.start, wanted);
  }
  return passage(texts[0] ?? '', 0, []);
}

function passage(text: string, at: number, wanted: readonly TextMatch[]): Snippet {
  const lead = text.slice(Math.max(0, at - LEAD), at);
  const from = at - (at > LEAD ? lead.replace(/^\S*\s/, '') : lead).length;
  const flat = text
    .slice(from, from + LENGTH * 10)
    .replace(/\s+/g, ' ')
    .trim();
  const cut = flat.length > LENGTH ? flat.slice(0, LENGTH).replace(/ \S{0,30}$/, '') : flat;
  const snippet = cleanText(cut.replace(/^[\udc00-\udfff]|[\ud800-\udbff]$/gu, ''));
  const matches: Snippet['matches'] = [];
  for (const match of [...findMatches(snippet, wanted)].sort((a, b) => a.start - b.start)) {
    const last = matches.at(-1);
    if (last && match.start <= last.end) last.end = Math.max(last.end, match.end);
    else matches.push(match);
  }
  return { text: snippet, matches };
}

function* findMatches(text: string, wanted: readonly TextMatch[]): Generator<{ start: number; end: number }> {
  const longest = Math.max(...wanted.map(({ terms }) => terms.length));
  const recent: Word[] = [];
  for (const word of words(text)) {
    if (recent.push(word) > longest) recent.shift();
    for (const { terms, prefix } of wanted) {
      const from = recent.length - terms.length;
      const isMatch = terms.every((term, i) => {
        const found = recent[from + i]?.term;
        return prefix && i === terms.length - 1 ? found?.startsWith(term) : found === term;
      });
      if (isMatch) yield { start: recent[from]?.start ?? word.start, end: word.end };
    }
  }
}
