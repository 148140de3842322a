import { expect, it } from 'vitest';
import { neutralise, safeJson, splitLines } from './neutralise.js';

const range = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, i) => String.fromCharCode(first + i));
const CONTROLS = [...range(0, 8), ...range(0x0a, 0x1f), ...range(0x7f, 0x9f), ...range(0x2028, 0x202e)]
  .concat(range(0x2066, 0x2069), ['\u061c', '\u200e', '\u200f'])
  .join('');

it('leaves no control code', () => {
  expect(neutralise(CONTROLS)).toMatch(/^[ \ufffd]+$/);
  expect(neutralise('a\r\nb\x1b[0m')).toBe('a b\ufffd[0m');
});

it('leaves text as it is', () => {
  const text = 'Grüße\t会議 שלום 👨‍👩‍👧';
  expect(neutralise(text)).toBe(text);
});

it('splits at every kind of line break', () => {
  expect(splitLines('a\r\nb\rc\nd\u2028e')).toEqual(['a', 'b', 'c', 'd', 'e']);
});

it('writes JSON without control codes, and with the same value', () => {
  const json = safeJson({ [CONTROLS]: CONTROLS });
  expect(json).toMatch(/^[\n -~]+$/);
  expect(JSON.parse(json)).toEqual({ [CONTROLS]: CONTROLS });
});
