import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { guessEncoding } from './legacy-encoding.js';

const SAMPLE_BYTES = 8192;
const MARKS = Object.entries({
  ...{ fffe0000: 'utf-32le', '0000feff': 'utf-32be' },
  ...{ fffe: 'utf-16le', feff: 'utf-16be', efbbbf: 'utf-8' },
});

/** All but white space, escape and the end-of-file mark of DOS. */
const isControl = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32 && byte !== 26 && byte !== 27);
const count = (text: string, pattern: RegExp): number => text.match(pattern)?.length ?? 0;

/** The text of a file in any common encoding, or nothing if it is binary. */
export function decodeText(bytes: Buffer): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const start = bytes.toString('hex', 0, 4);
  const unicode = MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? unmarkedUtf16(sample);
  if (unicode) return iconv.decode(bytes, unicode);
  if (sample.filter(isControl).length > Math.max(1, sample.length / 50)) return undefined;

  if (isUtf8(bytes)) {
    const isJis = ['\x1b$B', '\x1b$@'].some((shift) => bytes.includes(shift));
    return isJis ? new TextDecoder('iso-2022-jp').decode(bytes) : bytes.toString('utf8');
  }
  return iconv.decode(bytes, guessEncoding(bytes));
}

/** The byte order in which the sample has only likely characters and the most ASCII, if there is one. */
function unmarkedUtf16(sample: Buffer): string | undefined {
  const zeros = sample.filter((byte) => byte === 0).length;
  // ASCII with a stray NUL would pass for Chinese.
  const isAscii = sample.every((byte) => byte === 0 || (byte < 0x80 && !isControl(byte)));
  if (zeros === 0 || (isAscii && zeros < sample.length / 8)) return undefined;
  const [best] = ['utf-16le', 'utf-16be']
    .map((encoding) => ({ encoding, text: iconv.decode(sample, encoding).replace(/\p{Cs}$/u, '') }))
    .filter(({ text }) => count(text, /[^\P{C}\p{Cf}\s]/gu) <= text.length / 500)
    .map(({ encoding, text }) => ({ encoding, ascii: count(text, /[ -~\n]/g) }))
    .sort((a, b) => b.ascii - a.ascii);
  return best && best.ascii > 0 ? best.encoding : undefined;
}
