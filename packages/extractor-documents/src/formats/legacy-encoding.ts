import { analyse } from 'chardet';
import iconv from 'iconv-lite';

const SAMPLE_BYTES = 16_384;
const WESTERN = 'windows-1252';
const LATIN = /^(windows-125[024]|iso-8859-[129])$/i;
const DECLARATION = /<(?:meta\s[^<>]*charset|\?xml\s[^<>]*encoding)\s*=\s*["']?([\w-]+)/i;

/** For text that is not valid UTF-8: what its markup declares, or else what its bytes suggest. */
export function guessEncoding(bytes: Buffer): string {
  const declared = DECLARATION.exec(bytes.toString('latin1', 0, 4096))?.[1];
  if (declared && !/utf|ucs|unicode|ascii|base64|hex|binary/i.test(declared) && iconv.encodingExists(declared))
    return superset(declared);

  const first = bytes.findIndex((byte) => byte > 0x7f);
  const sample = bytes.subarray(Math.max(0, first - 256), first + SAMPLE_BYTES);
  // UTF-8 that was cut inside a character, or has a stray byte.
  const foreign = sample.toString('utf8').match(/\P{ASCII}/gu) ?? [];
  if (foreign.filter((character) => character === '\ufffd').length <= foreign.length / 4) return 'utf-8';

  // Latin scripts have their accents one at a time, and the others come in runs.
  const high = sample.filter((byte) => byte > 0x7f).length;
  const paired = sample.filter((byte, i) => byte > 0x7f && (sample[i + 1] ?? 0) > 0x7f).length;
  const isLatin = paired * 4 < high;
  const candidates = analyse(sample)
    .filter(({ name }) => !/^(utf|ascii)/i.test(name) && iconv.encodingExists(name) && (!isLatin || LATIN.test(name)))
    .map(({ name, confidence }) => ({ name: superset(name), confidence }));
  const best = candidates.find(({ name }) => fits(sample, name));
  const western = candidates.find(({ name }) => name === WESTERN)?.confidence ?? 0;
  // On a short text the scores are close and mean little, and Western is the likeliest.
  return best && best.confidence > (isLatin ? Math.max(western * 1.2, 15) : 0) ? best.name : WESTERN;
}

/** The detector forgives a few impossible bytes, and in a short text a few are many. */
function fits(sample: Buffer, encoding: string): boolean {
  const text = iconv.decode(sample, encoding).slice(0, -1);
  // Half-width katakana is what other scripts look like when they are read as Shift_JIS.
  const halfWidth = text.match(/[\uff61-\uff9f]/g)?.length ?? 0;
  return text.split('\ufffd').length - 1 <= text.length / 200 && halfWidth < text.length / 3;
}

function superset(encoding: string): string {
  return /^(iso-?8859-1|latin1)$/i.test(encoding) ? WESTERN : encoding;
}
