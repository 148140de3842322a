import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { corpusOrSkip } from '../../../test/support/corpus.js';
import { decompressRtf, readRtf } from './index.js';

const r = String.raw;
const read = (content, maxLength = 1000) => readRtf(Buffer.from(`{\\rtf1\\ansi ${content}}`, 'latin1'), maxLength);
const unpack = (bytes, maxBytes = 1e6) => Buffer.from(decompressRtf(bytes, maxBytes)).toString('latin1');
/** A `\u` word, which a raw template cannot hold as it stands. */
const u = (code) => `\\u${code}`;

describe('decompressRtf', () => {
  // The two examples of MS-OXRTFCP 3.1.
  const hello = Buffer.from(
    '2d0000002b0000004c5a4675f1c5c7a703000a007263706731323542320af32068656c090020627705b06c647d0a800fa0',
    'hex',
  );
  const overlapping = Buffer.from('1a0000001c0000004c5a4675e2d44b51410004205758595a0d6e7d010eb0', 'hex');
  const HELLO = '{\\rtf1\\ansi\\ansicpg1252\\pard hello world}\r\n';

  it('follows references, also into what they write', () => {
    expect(unpack(hello)).toBe(HELLO);
    expect(unpack(overlapping)).toBe('{\\rtf1 WXYZWXYZWXYZWXYZWXYZ}');
  });

  it('passes over a wrong checksum, a wrong size and trailing garbage', () => {
    expect(
      unpack(
        Buffer.concat([hello, Buffer.from('garbage')])
          .fill(0xff, 12, 16)
          .fill(0xff, 4, 8),
      ),
    ).toBe(HELLO);
  });

  it('stops at maxBytes and where the input ends', () => {
    expect(unpack(hello, 7)).toBe(HELLO.slice(0, 7));
    for (let length = 16; length < hello.length; length++)
      expect(HELLO.startsWith(unpack(hello.subarray(0, length)))).toBe(true);
  });

  it('reads the uncompressed form, and refuses anything else', () => {
    expect(unpack(Buffer.from('\x13\0\0\0\x07\0\0\0MELA\0\0\0\0{\\rtf1}garbage'))).toBe('{\\rtf1}');
    for (const other of ['', HELLO]) expect(() => unpack(Buffer.from(other))).toThrow('not compressed RTF');
  });
});

describe('readRtf', () => {
  it.each([
    ['escapes', r`a\{b\}\\ \'80\~\emdash x\-y`, 'a{b}\\ €\u00a0—xy'],
    ['a code page', r`\ansicpg1251 \'e4\'e0`, 'да'],
    ['an unknown code page', r`\ansicpg99999 \'e9`, 'é'],
    ['fonts', r`{\fonttbl{\f0\fcharset204 A;}{\f1\fcharset161 B;}}\'e4{\f1\'e1}\'e0\f1\plain\'e4`, 'дαад'],
    ['double bytes', r`{\fonttbl\f1\fcharset128 A;}\f1\'93\'fa\'96\{\'83e\'95\\`, '日本テ表'],
    ['Unicode', r`${u(233)}e{\uc2${u(26085)}\'93\'fa}${u(-10179)}?${u(-8704)}?\uc0${u(955)} x`, 'é日😀λx'],
    ['a missing fallback', `{${u(233)}}x`, 'éx'],
    ['both halves of upr', r`{\upr{?}{\*\ud{${u(955)}?}}}`, 'λ'],
    ['binary data', r`a{\pict\bin3 }}}}b\bin-5 c`, 'abc'],
    ['skipped groups', r`{\info{\title x}}{\*\new x{\footnote y}}{\colortbl;}a`, 'a'],
    ['fields', r`{\field{\*\fldinst PAGE}{\fldrslt 7}}`, '7'],
    ['tables', r`a\cell b\cell\row c`, 'a\tb\t\nc'],
    ['notes', r`{\header top}one{\*\footnote note} two`, 'one two\ntop\nnote'],
    ['text boxes', r`a{\shp{\*\shpinst{\sp{\sn x}}{\shptxt box}}{\shprslt box}}`, 'a\nbox'],
    ['what follows the end', 'a}garbage', 'a'],
  ])('reads %s', (_, content, text) => {
    expect(read(content)).toEqual({ text, html: null, isCut: false });
  });

  it('recovers encapsulated HTML', () => {
    const content = r`\fromhtml1{\fonttbl{\f1\fcharset204 A;}}{\*\htmltag64 <p title="\'e9">}{\*\mhtmltag1 <x>}
\htmlrtf{\f1\htmlrtf0 \'e4<{\*\htmltag84 &amp;}\htmlrtf &}\par\htmlrtf0{\*\htmltag72 </p>\par}`;
    expect(read(content)).toEqual({ text: 'д<&\n', html: '<p title="é">д&lt;&amp;</p>\r\n', isCut: false });
  });

  it('cuts between characters, and only when there is more', () => {
    expect(read('abc', 3)).toMatchObject({ text: 'abc', isCut: false });
    expect(read('abc'.repeat(1000), 4)).toMatchObject({ text: 'abca', isCut: true });
    expect(read(`a${u(-10179)}?${u(-8704)}?`, 2)).toMatchObject({ text: 'a', isCut: true });
    expect(read(r`\fromhtml1{\*\htmltag <html>}ab`, 3)).toEqual({ text: 'ab', html: '<ht', isCut: true });
  });

  it('reads a million nested groups', () => {
    expect(read(`${'{'.repeat(1e6)}a${'}'.repeat(1e6)}b`).text).toBe('ab');
  });

  it('gives clean text within the limit for any input', () => {
    const words = r`{ } \ \' \* \bin \uc \f \fonttbl \fcharset \cpg \ansicpg \fromhtml \htmltag \upr \ud \header - 1 1200`;
    const piece = fc.oneof(fc.constantFrom(u(''), u(55357), ...words.split(' ')), fc.string({ unit: 'binary' }));
    const property = fc.property(fc.array(piece, { size: 'medium' }), (pieces) => {
      const { text } = read(pieces.join(''), 50);
      return text.length <= 50 && text.isWellFormed() && !text.includes('\0');
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  it('reads the bodies that Outlook wrote', (context) => {
    const folder = join(corpusOrSkip(context), 'msg/msgreader');
    const names = readdirSync(folder).filter((name) => name.endsWith('.rtf'));
    expect(names).toHaveLength(13);
    for (const name of names) {
      const bytes = readFileSync(join(folder, name));
      const { text, html } = readRtf(bytes, 1e6);
      expect(`${text}${html}`, name).not.toMatch(/\ufffd|\\par/);
      if (bytes.includes('\\fromhtml1')) expect(html, name).toMatch(/<html.*<\/html>/is);
      else expect(html, name).toBeNull();
    }
  });
});
