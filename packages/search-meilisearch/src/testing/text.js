const HARD = /[,.;:!?]/;
const fold = (text) => text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
const tokens = (text) => fold(text).match(/[\p{L}\p{N}]+|[,.;:!?]/gu) ?? [];

/** The words of an attribute, each at its position. */
function positions(value) {
  const words = [];
  for (const token of tokens([value ?? []].flat().join('.'))) {
    if (words.length >= 65_535) break;
    if (HARD.test(token)) words.push(...Array(7).fill(''));
    else words.push(Buffer.byteLength(token) > 250 ? '' : token);
  }
  return words;
}

function distance(a, b) {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] !== b[j])));
    row = next;
  }
  return row[b.length];
}

function parse(q) {
  const terms = [...q.matchAll(/((?<=^| )-)?(?:"([^"]*)"?|([\p{L}\p{N}\p{M}]+))/gu)].flatMap((match) => {
    const [whole, minus, quoted, word] = match;
    const isLast = match.index + whole.length === q.length;
    if (word) return { isNegative: Boolean(minus), words: tokens(word), isPlain: !minus, isLast };
    return quoted.split(HARD).map((part) => ({ isNegative: Boolean(minus), words: tokens(part) }));
  });
  return terms.filter(({ words }) => words.length > 0).slice(0, 10);
}

/** The documents that match `q`, in no order of relevance. */
export function matchText(documents, { q, matchingStrategy = 'last' }, settings) {
  const terms = parse(q ?? '');
  if (terms.length === 0) return documents;
  const { searchableAttributes: names, typoTolerance, prefixSearch } = settings;
  const texts = documents.map((each) => (names[0] === '*' ? Object.keys(each) : names).map((n) => positions(each[n])));
  const vocabulary = [...new Set(texts.flat(2))].filter(Boolean).sort();

  /** The phrases that satisfy a term. */
  function forms({ words, isPlain, isLast }, i) {
    if (!isPlain) return [words];
    const [word] = words;
    const typos = typoTolerance.enabled ? (word.length >= 5) + (word.length >= 9) : 0;
    const isPrefix = isLast && prefixSearch !== 'disabled';
    const [before, after] = [terms[i - 1], terms[i + 1]].map((other) => (other?.isPlain ? other.words[0] : ''));
    const whole = [
      ...[word, before + word, word + after],
      ...(typos ? vocabulary.filter((other) => distance(word, other) <= typos) : []),
      ...(isPrefix ? vocabulary.filter((other) => other.startsWith(word)).slice(0, 1000) : []),
    ];
    const split = Array.from({ length: word.length - 1 }, (_, at) => [word.slice(0, at + 1), word.slice(at + 1)]);
    return [...whole.map((other) => [other]), ...split];
  }

  const holds = (words, phrase) => words.some((_, at) => phrase.every((word, i) => words[at + i] === word));
  const tests = terms.map((term, i) => {
    const phrases = forms(term, i);
    const test = (text) => term.isNegative !== phrases.some((phrase) => text.some((words) => holds(words, phrase)));
    return { test, isPlain: term.isPlain };
  });
  const plain = tests.filter(({ isPlain }) => isPlain);
  if (matchingStrategy === 'frequency') plain.sort((a, b) => texts.filter(a.test).length - texts.filter(b.test).length);
  const required = tests.filter((each) => matchingStrategy === 'all' || !each.isPlain || each === plain[0]);
  return documents.filter((_, i) => required.every(({ test }) => test(texts[i])));
}
