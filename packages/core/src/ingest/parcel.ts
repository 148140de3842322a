import { pack } from '../workers/bytes.js';

/**
 * Messages in one piece of memory, after some room. Their blobs are written over it from its start, so that a large
 * message is not held once more. A blob has at most 8 bytes more than its chunk, and `cutOriginal` makes at most two
 * chunks for every 16 KiB, so the writing never overtakes the reading.
 */
export function parcelOf(originals: readonly Uint8Array[]): Buffer {
  const room = originals.reduce((sum, { length }) => sum + 32 + Math.ceil(length / 512), 0);
  return pack([new Uint8Array(room), ...originals]);
}
