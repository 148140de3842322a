import { promisify } from 'node:util';
import { constants, crc32, deflateRawSync, inflateRaw, inflateRawSync } from 'node:zlib';
import { MailkeepError } from '../errors.js';
import { seal, unseal } from '../keys/cipher.js';
import { DICTIONARY } from './dictionary.js';

// A blob is "MK", a format version, a codec, the CRC-32 of the content, and the content. See docs/storage-format.md.
const VERSION = 1;
const STORED = 0;
const DEFLATED = 1;
const HEADER_BYTES = 8;
/** With codec 2, the rest is another blob, sealed. */
const ENCRYPTED_HEADER = Buffer.from([0x4d, 0x4b, VERSION, 2]);

/** Below this, handing the work to another thread costs more than doing it. */
const INLINE_BYTES = 64 * 1024;

const SAMPLED_FROM_BYTES = 128 * 1024;
const [SAMPLES, SAMPLE_BYTES] = [8, 2048];

/** The header and the content, for the caller to join. */
export function encodeBlob(chunk: Uint8Array, isBinary: boolean): Uint8Array[] {
  // Base64 of a compressed file gains as much at the lowest level as at the highest.
  const deflated = deflateRawSync(chunk, {
    dictionary: DICTIONARY,
    level: isBinary ? 1 : 4,
    strategy: isBinary && lacksRepeats(chunk) ? constants.Z_HUFFMAN_ONLY : constants.Z_DEFAULT_STRATEGY,
    memLevel: chunk.length < INLINE_BYTES ? 7 : 8,
    chunkSize: Math.max(1024, chunk.length),
  });
  const helps = deflated.length < chunk.length;
  const content = helps ? deflated : chunk;
  const header = Buffer.from([0x4d, 0x4b, VERSION, helps ? DEFLATED : STORED, 0, 0, 0, 0]);
  header.writeUInt32BE(crc32(content), 4);
  return [header, content];
}

/** The search for repeats is most of deflate's work, and finds nothing in a photo or a zip. Samples tell. */
function lacksRepeats(chunk: Uint8Array): boolean {
  if (chunk.length < SAMPLED_FROM_BYTES) return false;
  const starts = Array.from({ length: SAMPLES }, (_, i) => Math.floor(((i + 0.5) * chunk.length) / SAMPLES));
  const sample = Buffer.concat(starts.map((start) => chunk.subarray(start, start + SAMPLE_BYTES)));
  const sizeWith = (strategy: number): number => deflateRawSync(sample, { level: 1, strategy }).length;
  return sizeWith(constants.Z_HUFFMAN_ONLY) <= sizeWith(constants.Z_DEFAULT_STRATEGY) * 1.01;
}

export async function decodeBlob(blob: Buffer, sizeBytes: number): Promise<Buffer> {
  if (blob.toString('latin1', 0, 2) !== 'MK' || blob[2] !== VERSION || (blob[3] !== STORED && blob[3] !== DEFLATED)) {
    throw new MailkeepError('DAMAGED', 'its header is not one that this version of Mailkeep knows');
  }
  const content = blob.subarray(HEADER_BYTES);
  // The chunk's hash alone would miss a change to the unused bits of a deflate stream.
  if (blob.length < HEADER_BYTES || blob.readUInt32BE(4) !== crc32(content)) {
    throw new MailkeepError('DAMAGED', 'its checksum does not match');
  }
  if (blob[3] === STORED) return content;
  const options = { dictionary: DICTIONARY, maxOutputLength: Math.max(1, sizeBytes), chunkSize: sizeBytes + 64 };
  return sizeBytes < INLINE_BYTES ? inflateRawSync(content, options) : promisify(inflateRaw)(content, options);
}

/** The chunk's hash is authenticated with it, so one blob cannot stand in for another. */
export function encryptBlob(blob: Uint8Array, key: Uint8Array, hash: string): Buffer {
  return Buffer.concat([ENCRYPTED_HEADER, seal(key, blob, hash)]);
}

export function isEncryptedBlob(stored: Buffer): boolean {
  return ENCRYPTED_HEADER.equals(stored.subarray(0, ENCRYPTED_HEADER.length));
}

export function decryptBlob(stored: Buffer, key: Uint8Array, hash: string): Buffer {
  const blob = isEncryptedBlob(stored) && unseal(key, stored.subarray(ENCRYPTED_HEADER.length), hash);
  if (blob) return blob;
  throw new MailkeepError('DAMAGED', 'it fails authentication');
}
