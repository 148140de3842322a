import { isAscii, isUtf8 } from 'node:buffer';
import { analyse } from 'chardet';
import iconv from 'iconv-lite';
import { decode as decodeJapanese, normalizeCharset } from 'libmime/lib/charset';

const ESC = 0x1b;
const SAMPLE_BYTES = 2048;
const MULTI_BYTE = /^(gb|big5|euc|shift|sjis|cp9[345]|windows-9[345]|ks|uhc)/i;
const NOT_LATIN = new RegExp(`${MULTI_BYTE.source}|koi8|125[1356]|8859-?[5-8]$|874|866`, 'i');

/**
 * Text from bytes whose label may be missing or wrong. What the bytes show comes first, then the label, then a guess.
 */
export function decodeText(bytes: Buffer, label?: string): string {
  const charset = known(label);
  const wide = wideEncoding(bytes);
  if (wide) return iconv.decode(bytes, wide);
  if (charset && /^utf-?(16|32)/i.test(charset) && bytes.length % 2 === 0 && (bytes.includes(0) || !isUtf8(bytes))) {
    return iconv.decode(bytes, charset);
  }
  if (isAscii(bytes)) return decodeSevenBit(bytes, charset);

  if (isUtf8(bytes)) {
    const text = bytes.toString('utf8').replace(/^\ufeff/, '');
    // A letter or two of another script can be valid UTF-8 by chance, so there a label that fits is believed.
    const isChance =
      NOT_LATIN.test(charset ?? '') && /^[^\x80-\uffff]*(?:[\x80-\u07ff][^\x80-\uffff]*){1,2}$/.test(text);
    if (!isChance) return text;
  }
  if (charset && !/^utf/i.test(charset)) {
    const text = iconv.decode(bytes, charset);
    // A double-byte label is rarely a mere default, so it survives more damage.
    if (brokenShare(text) <= (MULTI_BYTE.test(charset) ? 0.35 : 0.1)) return text;
  }
  const utf8 = bytes.toString('utf8');
  return brokenShare(utf8) <= 0.2 ? mendUtf8(bytes) : guess(bytes);
}

/** The byte order, if the bytes begin with a UTF-16 mark or with ASCII characters in UTF-16. */
export function wideEncoding(bytes: Buffer): `utf-${16 | 32}${'le' | 'be'}` | undefined {
  if (bytes.length >= 4 && bytes.readUInt32LE() === 0xfeff) return 'utf-32le';
  if (bytes.length >= 4 && bytes.readUInt32BE() === 0xfeff) return 'utf-32be';
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  if (bytes.length < 8 || (bytes[0] !== 0 && bytes[1] !== 0)) return undefined;
  const zerosFrom = (first: number): boolean => [0, 2, 4, 6].every((at) => bytes[at + first] === 0);
  if (zerosFrom(0) === zerosFrom(1)) return undefined;
  return zerosFrom(1) ? 'utf-16le' : 'utf-16be';
}

/** The decoder's name for a label, or nothing if the label says nothing about 8-bit text. */
function known(label: string | undefined): string | undefined {
  if (!label || /^(us-?)?ascii$|^(base64|hex|binary)$/i.test(label.trim())) return undefined;
  const name = normalizeCharset(label.replace(/^3D|["']/g, ''));
  return iconv.encodingExists(name) ? name : undefined;
}

function decodeSevenBit(bytes: Buffer, charset: string | undefined): string {
  if (bytes.includes(ESC)) {
    if (bytes.includes('\x1b$B') || bytes.includes('\x1b$@') || bytes.includes('\x1b(I')) {
      return decodeJapanese(bytes, 'ISO-2022-JP');
    }
    if (bytes.includes('\x1b$)C')) return decodeIso2022Kr(bytes);
  }
  return charset && /utf-?7$/i.test(charset) ? iconv.decode(bytes, 'utf-7') : bytes.toString('latin1');
}

/** RFC 1557: between shift-out and shift-in, the bytes are EUC-KR without their top bit. */
function decodeIso2022Kr(bytes: Buffer): string {
  const [plain = '', ...shifted] = bytes.toString('latin1').replaceAll('\x1b$)C', '').split('\x0e');
  const pieces = shifted.map((piece) => {
    const [korean = '', ...rest] = piece.split('\x0f');
    const raised = Buffer.from(korean, 'latin1').map((byte) => (byte > 0x20 ? byte | 0x80 : byte));
    return iconv.decode(Buffer.from(raised), 'euc-kr') + rest.join('');
  });
  return plain + pieces.join('');
}

/** How much of what is not ASCII failed to decode. A little does when a text was cut inside a character. */
function brokenShare(text: string): number {
  let foreign = 0;
  let broken = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code === 0xfffd) broken++;
    if (code > 0x7f) foreign++;
  }
  return broken / Math.max(1, foreign);
}

const UTF8_RUN = /((?:[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}){1,999})|[\x80-\xff]/g;

/** UTF-8 with stray Western bytes, as a list server's footer leaves it. */
function mendUtf8(bytes: Buffer): string {
  return bytes.toString('latin1').replace(UTF8_RUN, (match, valid: string | undefined) => {
    const run = Buffer.from(match, 'latin1');
    return valid ? run.toString('utf8') : decodeAs(run, 'windows-1252');
  });
}

/** The charset of a text that is labelled, or that says enough about itself; for the headers above it. */
export function charsetOfText(label: string | undefined, read: () => Buffer): string | undefined {
  if (known(label)) return label;
  const bytes = read();
  return isUtf8(bytes) ? undefined : detect(sampleOf(bytes));
}

function sampleOf(bytes: Buffer): Buffer {
  const start = Math.max(0, bytes.findIndex((byte) => byte > 0x7f) - 1);
  return bytes.subarray(start, start + SAMPLE_BYTES);
}

function detect(sample: Buffer): string | undefined {
  const high = sample.filter((byte) => byte > 0x7f).length;
  const paired = sample.filter((byte, i) => byte > 0x7f && (sample[i + 1] ?? 0) > 0x7f).length;
  // Western text has its accents one at a time; other scripts come in runs, which the detector can judge.
  if (paired < 2 || paired * 4 < high) return undefined;
  const candidates = analyse(sample)
    .filter(
      ({ name, confidence }) => confidence > 0 && !/^(utf|ascii|iso-2022)/i.test(name) && iconv.encodingExists(name),
    )
    .map(({ name }) => ({ name, text: iconv.decode(sample, name).replace(/\ufffd$/, '') }));
  // Half-width katakana is what most other text looks like when it is read as Shift_JIS.
  return candidates.find(({ text }) => brokenShare(text) <= 0.02 && !/[\uff61-\uff9f]{3}/.test(text))?.name;
}

function guess(bytes: Buffer): string {
  const sample = sampleOf(bytes);
  const charset = detect(sample);
  if (charset) return decodeAs(bytes, charset);
  if (/[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}/.test(sample.toString('latin1'))) return mendUtf8(bytes);
  // The five bytes that Windows leaves undefined are common letters on a Mac.
  return decodeAs(bytes, brokenShare(iconv.decode(sample, 'windows-1252')) <= 0.1 ? 'windows-1252' : 'macintosh');
}

/** As in a browser, a byte that a single-byte charset leaves undefined stands for itself. */
function decodeAs(bytes: Buffer, charset: string): string {
  const text = iconv.decode(bytes, charset);
  return MULTI_BYTE.test(charset) || text.length !== bytes.length
    ? text
    : text.replace(/\ufffd/g, (_, at: number) => String.fromCharCode(bytes[at] ?? 0xfffd));
}
