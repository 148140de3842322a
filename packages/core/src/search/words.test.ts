import fc from 'fast-check';
import { expect, it } from 'vitest';
import { makeSnippet } from './snippet.js';
import { termsOf, words } from './words.js';

it.each([
  ["Don't e-mail foo_bar, 3.14!", 'don t e mail foo bar 3 14'],
  ['CAFÉ cafe\u0301 Straße İstanbul Łódź Ærø', 'cafe cafe strasse istanbul lodz aero'],
  ['ΟΔΌΣ οδός Ёлка', 'οδοσ οδοσ елка'],
  ['ＡＢＣ１ ﬁnal Acme™ 𝐁old', 'abc1 final acme bold'],
  ['in\u00advoice a\u00a0b “c”', 'invoice a b c'],
  ['请查收PDF发票', '请 查 收 pdf 发 票'],
  ['ガスｶﾞｽか\u3099か', 'ガ ス ガ ス が か'],
  ['회의\u1112\u116c', '회 의 회'],
  ['ไม้', 'ไ ม ้'],
  ['किताब कुतुब', 'किताब कुतुब'],
  ['كِتَاب שָׁלוֹם', 'كتاب שלום'],
  ['!!! 🎉', ''],
])('cuts %s into terms', (text, terms) => expect(termsOf(text)).toBe(terms));

it('takes megabytes without a break, of letters or of accents', () => {
  expect(termsOf(`${'ab'.repeat(4_000_000)} a${'\u0301\u0316'.repeat(500_000)} end`)).toMatch(/ a end$/);
});

it('keeps long words apart', () => {
  expect(termsOf(`${'x'.repeat(300)}a`)).not.toBe(termsOf(`${'x'.repeat(300)}b`));
});

it('gives the same terms by the quick way as by the general one, and only terms that the contract allows', () => {
  const unit = fc.oneof(
    fc.string({ unit: 'binary', maxLength: 1 }),
    fc.constantFrom('a', 'Z', ' ', '1', 'é', '\u0301', '发', 'ﷺ', '½', 'x'.repeat(55)),
  );
  const property = fc.property(fc.string({ unit, maxLength: 40, size: 'max' }), (text) => {
    const terms = Array.from(words(text), ({ term }) => term);
    expect(termsOf(text)).toBe(terms.join(' '));
    for (const term of terms) expect(Buffer.byteLength(term) <= 240 && /^[^\sA-Z"|]+$/.test(term)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

it('marks the matches of a snippet by their place in its text', () => {
  const wanted = [
    { op: 'text', fields: [], terms: ['purchase', 'ord'], prefix: true },
    { op: 'text', fields: [], terms: ['发', '票'], prefix: false },
  ];
  const { text, matches } = makeSnippet(
    ['no match', `${'filler '.repeat(99)}😀 Púrchase\n\n ORDERS <b>发票</b>`],
    wanted,
  );
  expect(text).toMatch(/^filler .* <b>发票<\/b>$/);
  expect(matches.map(({ start, end }) => text.slice(start, end))).toEqual(['Púrchase ORDERS', '发票']);
});
